package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eigcut/eigcut/datasets"
	"github.com/eigcut/eigcut/internal/testenv"
)

func TestThePyTorchExampleSwapsIn(t *testing.T) {
	needRuntime(t)
	dir := t.TempDir()
	data, model := filepath.Join(dir, "n3.csv"), filepath.Join(dir, "torch.onnx")
	succeed(t, "datagen", "--samples", "2000", "--out", data)
	output := testenv.Python(t, "torch", testenv.Root("examples", "pytorch", "train.py"), data, model, "--epochs", "5")
	var want float64
	testenv.Must(fmt.Sscan(output[strings.Index(output, "samples:")+8:], &want))(t)
	if got := objects(t, succeed(t, "eval", data, "--model", model, "--json").out)[0]["rmse"].(float64); math.Abs(got-want) > 1e-5 {
		t.Errorf("RMSE %v, PyTorch gives %v", got, want)
	}
	if b := objects(t, succeed(t, "bound", example, "--dim", "3", "--model", model, "--json").out)[0]; b["scorer"] != "onnxruntime" {
		t.Errorf("bound: %v", b)
	}
}

func TestRecordingTrainingAndReports(t *testing.T) {
	needRuntime(t)
	in := func(name string) string { return filepath.Join(t.TempDir(), name) }
	data, again, model := in("mine.arrow"), in("again.arrow"), in("m.onnx")
	content := func(path string) string { return string(testenv.Must(os.ReadFile(path))(t)) }
	for _, path := range []string{data, again} {
		succeed(t, "datagen", "--dim", "4", "--samples", "500", "--out", path, "--from", example)
	}
	if s, metas, err := datasets.Read(data); err != nil || s.Len() != 500 || metas[0].Sampling != "recorded" || content(data) != content(again) {
		t.Errorf("%d samples, %v, %v; or a second run differs", s.Len(), metas, err)
	}
	for pictures, args := range map[int][]string{
		4: {"train", data, "--out", model, "--time-limit", "0.05", "--architecture", "plain", "--hidden", "7,5"},
		6: {"eval", data, "--model", testenv.Root("models"), "--scorer", "exact"},
		1: {"bench", "infer", "--dim", "2", "--batches", "1,100", "--threads", "2", "--repeats", "2", "--repeat-time", "1ms"},
	} {
		page := in("report.html")
		objects(t, succeed(t, append(args, "--report", page, "--json")...).out, "dim")
		if got := strings.Count(content(page), "<img "); got != pictures {
			t.Errorf("%s: %d pictures, want %d", args[0], got, pictures)
		}
	}
	if o := execute(t.Context(), "", "eval", testenv.Root("datasets", "testdata", "v1.csv"), "--model", model); o.status != 1 || !strings.Contains(o.log, "dimension 4") {
		t.Errorf("a model of another dimension: %+v", o)
	}
}
