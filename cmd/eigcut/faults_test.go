//go:build unix

package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/eigcut/eigcut/internal/testenv"
)

func filesIn(t *testing.T, dir string) (names []string) {
	t.Helper()
	for _, e := range testenv.Must(os.ReadDir(dir))(t) {
		names = append(names, e.Name())
	}
	return names
}

// A limit on the size of files fails a write part-way, as a full disk does.
func TestAFullDiskLeavesTheOldFile(t *testing.T) {
	data := filepath.Join(t.TempDir(), "data.parquet")
	succeed(t, "datagen", "--samples", "500", "--out", data)
	for name, args := range map[string][]string{
		"a.parquet": {"datagen", "--samples", "1e11", "--out"}, // would never end if the failure were missed
		"a.arrow":   {"datagen", "--samples", "1e11", "--out"},
		"a.csv":     {"datagen", "--samples", "1e11", "--out"},
		"a.onnx":    {"train", data, "--iterations", "5", "--out"},
		"a.lp":      {"bound", example, "--rounds", "1", "--scorer", "exact", "--write"},
		"a.mps.gz":  {"convert", example},
		"a.html":    {"solve", pooling, "--scorer", "exact", "--report"},
	} {
		path := testenv.WriteFile(t, name, "old")
		cmd := process(t, nil, append(args, path, "--json")...)
		cmd.Path, cmd.Args = "/bin/sh", append([]string{"sh", "-c", `ulimit -f 2 && exec "$@" >/dev/null`, "sh"}, cmd.Args...)
		log, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != 1 || strings.Count(string(log), "\n") != 1 || !strings.Contains(string(log), name) {
			t.Errorf("%s: status %d\n%s", name, cmd.ProcessState.ExitCode(), log)
		}
		if left := filesIn(t, filepath.Dir(path)); contentOf(t, path) != "old" || len(left) != 1 {
			t.Errorf("%s: the file changed, or the folder has %v", name, left)
		}
	}
}

// killWhen starts a process and kills it once ready says so.
func killWhen(t *testing.T, cmd *exec.Cmd, ready func() bool) {
	t.Helper()
	testenv.Must(0, cmd.Start())(t)
	for deadline := time.Now().Add(time.Minute); !ready(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the process never got that far")
		}
	}
	testenv.Must(0, cmd.Process.Kill())(t)
	if err := cmd.Wait(); err == nil {
		t.Fatal("the process ended before it was killed")
	}
}

func TestAKilledWriterLeavesTheOldFileAndARerunTidiesUp(t *testing.T) {
	path := testenv.WriteFile(t, "a.parquet", "old")
	dir := filepath.Dir(path)
	killWhen(t, process(t, nil, "datagen", "--samples", "1e11", "--out", path), func() bool {
		info, err := os.Stat(filepath.Join(dir, filesIn(t, dir)[0]))
		return err == nil && info.Size() > 1<<16
	})
	if contentOf(t, path) != "old" || len(filesIn(t, dir)) != 2 {
		t.Fatalf("the file changed, or the folder has %v", filesIn(t, dir))
	}
	succeed(t, "datagen", "--samples", "10", "--out", path)
	if succeed(t, "eval", path, "--scorer", "exact"); len(filesIn(t, dir)) != 1 {
		t.Errorf("the folder has %v", filesIn(t, dir))
	}
}

func TestAKilledCampaignGoesOn(t *testing.T) {
	dir := t.TempDir()
	args := []string{"reproduce", "figure13", "--quick", "--scorer", "exact", "--json", "--out", dir}
	killWhen(t, process(t, nil, args...), func() bool {
		runs, _ := filepath.Glob(filepath.Join(dir, "runs", "*.json"))
		return len(runs) >= 2
	})
	if o := objects(t, succeed(t, args...).out)[0]; o["ran"].(float64) > o["runs"].(float64)-2 {
		t.Errorf("finished runs were lost: %v", o)
	}
}

func TestCtrlCPrintsWhatIsKnown(t *testing.T) {
	hard := filepath.Join(t.TempDir(), "hard.in")
	succeed(t, "generate", "--size", "200", "--density", "0.9", "--out", hard)
	for command, point := range map[string]string{"bound": "best point", "solve": "objective"} {
		var out strings.Builder
		cmd := process(t, nil, command, hard, "--scorer", "exact")
		cmd.Stdout = &out
		log := bufio.NewScanner(testenv.Must(cmd.StderrPipe())(t))
		testenv.Must(0, cmd.Start())(t)
		for sent := false; log.Scan(); {
			if !sent && strings.HasPrefix(strings.TrimSpace(log.Text()), "0 ") { // the first line of figures
				testenv.Must(0, cmd.Process.Signal(os.Interrupt))(t)
				sent = true
			}
		}
		_ = cmd.Wait()
		if text := out.String(); cmd.ProcessState.ExitCode() != exitInterrupted || !strings.Contains(text, "interrupted") ||
			!strings.Contains(text, point) || strings.Contains(text, "bound      none") {
			t.Errorf("%s: status %d\n%s", command, cmd.ProcessState.ExitCode(), text)
		}
	}
}
