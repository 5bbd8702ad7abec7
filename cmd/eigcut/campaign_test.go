package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/eigcut/eigcut/internal/testenv"
)

func contentOf(t *testing.T, parts ...string) string {
	t.Helper()
	return string(testenv.Must(os.ReadFile(filepath.Join(parts...)))(t))
}

func TestShardsAddUpAndACampaignResumes(t *testing.T) {
	instances, whole, sharded := t.TempDir(), t.TempDir(), t.TempDir()
	for _, name := range []string{"=a.in", "b.in"} {
		succeed(t, "generate", "--size", "14", "--density", "0.9", "--seed", string('0'+name[0]%10), "--out", filepath.Join(instances, name))
	}
	campaign := func(dir string, more ...string) []string {
		return append([]string{"reproduce", "table6", "table9", "figure8", "figure10", "figure12", "figure13", "--json", "--scorer", "exact", "--rows", "csv", "--instances", instances, "--out", dir}, more...)
	}
	runs := objects(t, succeed(t, campaign(whole)...).out)[0]["runs"]
	succeed(t, campaign(sharded, "--shard", "2/3")...)
	if o := execute(t.Context(), "", campaign(sharded, "--merge", "3")...); o.status != 1 || !strings.Contains(o.log, "shards: 1/3, 3/3") {
		t.Errorf("a merge with shards missing: %+v", o)
	}
	succeed(t, campaign(sharded, "--shard", "1/3")...)
	succeed(t, campaign(sharded, "--shard", "3/3")...)
	succeed(t, campaign(sharded, "--merge", "3")...)
	seconds := regexp.MustCompile(`,[^,]*\n`)
	rows := func(dir string) string { return seconds.ReplaceAllString(contentOf(t, dir, "rows.csv"), "\n") }
	if rows(whole) != rows(sharded) || float64(strings.Count(rows(whole), "\n")-1) != runs || !strings.Contains(rows(whole), "\n'=a.in,") {
		t.Errorf("%v runs gave\n%s\nand the shards\n%s", runs, rows(whole), rows(sharded))
	}
	if again := objects(t, succeed(t, campaign(whole)...).out)[0]; again["ran"] != 0.0 || !strings.Contains(contentOf(t, whole, "report.html"), "[99.76]") {
		t.Errorf("a second call ran %v, or the report quotes nothing", again["ran"])
	}
}

func TestMergedShardsAreTheWhole(t *testing.T) {
	dir, whole, merged := t.TempDir(), filepath.Join(t.TempDir(), "whole.csv"), filepath.Join(t.TempDir(), "merged.csv")
	succeed(t, "datagen", "--samples", "101", "--out", whole)
	succeed(t, "datagen", "--samples", "101", "--shard", "2/2", "--out", filepath.Join(dir, "a.parquet"))
	if o := execute(t.Context(), "", "merge", dir, "--out", merged); o.status != 1 || !strings.Contains(o.log, "1/2") {
		t.Errorf("a merge with a shard missing: %+v", o)
	}
	succeed(t, "datagen", "--samples", "101", "--shard", "1/2", "--out", filepath.Join(dir, "b.parquet"))
	if succeed(t, "merge", dir, "--out", merged); contentOf(t, merged) != contentOf(t, whole) {
		t.Error("the merged shards differ from the whole")
	}
}

func TestSolveWritesAndReadsItsSolution(t *testing.T) {
	solution, page := filepath.Join(t.TempDir(), "a.sol"), filepath.Join(t.TempDir(), "a.html")
	first := objects(t, succeed(t, "solve", pooling, "--json", "--solution", solution, "--report", page).out,
		"file", "status", "sense", "objective", "bound", "gap", "nodes", "seconds", "x")[0]
	o := succeed(t, "solve", pooling, "--json", "--start", solution, "--node-limit", "1", "--scorer", "exact", "--select", "none")
	if second := objects(t, o.out)[0]; first["status"] != "optimal" || second["objective"].(float64) < first["objective"].(float64) || o.log != "" {
		t.Errorf("%v, and from its solution %v\n%s", first, second, o.log)
	}
	if succeed(t, "bound", pooling, "--report", page); strings.Count(contentOf(t, page), "<img ") != 5 {
		t.Error("the report of the bound lacks a picture")
	}
}
