package relax

import (
	"os"
	"strconv"
)

var Tune = [16]float64{1, 1, 1e8, 0.1, 1e-3, 2e-4, 2, 2000, 20000}
var debug = os.Getenv("DBG") != ""

func init() {
	for i := range Tune {
		if v, err := strconv.ParseFloat(os.Getenv("R"+strconv.Itoa(i)), 64); err == nil {
			Tune[i] = v
		}
	}
}
