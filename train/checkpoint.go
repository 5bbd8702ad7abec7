package train

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"math"
	"os"

	"github.com/eigcut/eigcut/datasets"
	"github.com/eigcut/eigcut/internal/atomicfile"
	"github.com/eigcut/eigcut/internal/seed"
)

// A checkpoint is this line, the gob of a record, and the CRC-32 of both.
const (
	checkpointKind   = "eigcut checkpoint "
	checkpointHeader = checkpointKind + "1\n"
)

// state is all that a fit needs in order to go on.
type state struct {
	scg
	Identity  identity
	Whitening whitening
	Iteration int
	Share     int // training samples in use
	Grown     int // the iteration at which the share last grew
	Seconds   float64
	Best      []float64
	BestRMSE  float64
	Mark      float64 // the validation error at the last real gain
	Stalls    int     // validations since then
	Curve     []Point
}

// record is what gob stores; it passes over the embedded, unexported scg.
type record struct {
	State     state
	Optimiser scg
}

// identity ties a checkpoint to its samples and settings.
type identity struct {
	Data    uint64
	Network string
	Seed    uint64
}

func identify(samples datasets.Samples, s Settings) identity {
	id := identity{Network: fmt.Sprint(s.Architecture, s.Hidden), Seed: s.Seed}
	for _, values := range [][]float64{samples.Rows, samples.F} {
		for _, v := range values {
			id.Data = seed.Mix(id.Data ^ math.Float64bits(v))
		}
	}
	return id
}

func (s *state) save(path string) error {
	if path == "" {
		return nil
	}
	content := bytes.NewBufferString(checkpointHeader)
	if err := gob.NewEncoder(content).Encode(record{*s, s.scg}); err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, binary.BigEndian.AppendUint32(content.Bytes(), crc32.ChecksumIEEE(content.Bytes())))
}

// load replaces a fresh state with the checkpoint's, if there is one.
func (s *state) load(path string) error {
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		err = s.decode(content)
	}
	if err != nil {
		return fmt.Errorf("%s: cannot resume: %w", path, atomicfile.Cause(err))
	}
	return nil
}

func (s *state) decode(content []byte) error {
	var r record
	end := len(content) - 4
	switch {
	case !bytes.HasPrefix(content, []byte(checkpointKind)):
		return errors.New("not a checkpoint")
	case !bytes.HasPrefix(content, []byte(checkpointHeader)):
		return errors.New("written by a newer eigcut")
	case end < len(checkpointHeader) || binary.BigEndian.Uint32(content[end:]) != crc32.ChecksumIEEE(content[:end]),
		gob.NewDecoder(bytes.NewReader(content[len(checkpointHeader):end])).Decode(&r) != nil:
		return errors.New("the file is damaged")
	}
	switch id := r.State.Identity; {
	case id.Data != s.Identity.Data:
		return errors.New("it was made from other samples")
	case id != s.Identity:
		return fmt.Errorf("it is for %s with seed %d, not %s with seed %d", id.Network, id.Seed, s.Identity.Network, s.Identity.Seed)
	}
	*s = r.State
	s.scg = r.Optimiser
	return nil
}
