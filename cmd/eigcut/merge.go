package main

import (
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/eigcut/eigcut/datasets"
)

func mergeCommand(c *console) *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "merge DATA... --out FILE",
		Short: "Join sample files or shards into one, and name any shard that is missing",
		Example: "  eigcut datagen --shard 1/2 --out shards/1.parquet\n  eigcut datagen --shard 2/2 --out shards/2.parquet\n" +
			"  eigcut merge shards --out whole.parquet",
		Args: cobra.MinimumNArgs(1),
		RunE: func(_ *cobra.Command, data []string) error {
			started := time.Now()
			if err := checkOutputs(out); err != nil {
				return err
			}
			samples, files, err := datasets.Read(data...)
			if err != nil {
				return err
			}
			if err := datasets.MissingShards(files); err != nil {
				return err
			}
			meta := datasets.Meta{Dim: samples.Dim, Sampling: files[0].Sampling, Seed: files[0].Seed}
			if slices.ContainsFunc(files, func(m datasets.Meta) bool { return m.Sampling != meta.Sampling || m.Seed != meta.Seed }) {
				meta.Sampling, meta.Seed = "merged", 0
			}
			if err := datasets.Write(out, meta, func(add func(datasets.Samples) error) error { return add(samples) }); err != nil {
				return err
			}
			return samplesOutput{out, samples.Dim, samples.Len(), time.Since(started).Seconds()}.print(c)
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "the .parquet, .arrow or .csv `file` to write")
	must(cmd.MarkFlagRequired("out"))
	return cmd
}
