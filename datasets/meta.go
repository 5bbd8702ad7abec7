package datasets

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
)

const formatVersion = 1

const (
	keyVersion  = "eigcut.version"
	keyDim      = "eigcut.dim"
	keySampling = "eigcut.sampling"
	keySeed     = "eigcut.seed"
	keyShard    = "eigcut.shard"
)

// Meta says how samples were drawn. Parquet and Arrow files carry it; CSV has
// no place for it.
type Meta struct {
	Dim      int
	Sampling string
	Seed     uint64
	// The file is part Shard of Shards, counted from 1. Both are 0 for a whole.
	Shard, Shards int
}

func (m Meta) schema() *arrow.Schema {
	keys := []string{keyVersion, keyDim, keySampling, keySeed}
	values := []string{strconv.Itoa(formatVersion), strconv.Itoa(m.Dim), m.Sampling, strconv.FormatUint(m.Seed, 10)}
	if m.Shards > 0 {
		keys, values = append(keys, keyShard), append(values, fmt.Sprintf("%d/%d", m.Shard, m.Shards))
	}
	var fields []arrow.Field
	for _, name := range columnNames(m.Dim) {
		fields = append(fields, arrow.Field{Name: name, Type: arrow.PrimitiveTypes.Float64})
	}
	metadata := arrow.NewMetadata(keys, values)
	return arrow.NewSchema(fields, &metadata)
}

// parseMeta reads what there is of the metadata. The dimension comes from the
// columns.
func parseMeta(metadata arrow.Metadata) (Meta, error) {
	value := func(key string) string {
		v, _ := metadata.GetValue(key)
		return v
	}
	if v := value(keyVersion); v != "" && v != strconv.Itoa(formatVersion) {
		return Meta{}, fmt.Errorf("sample format %q is unknown to this eigcut, which reads format %d", v, formatVersion)
	}
	m := Meta{Sampling: value(keySampling)}
	m.Seed, _ = strconv.ParseUint(value(keySeed), 10, 64)
	if v := value(keyShard); v != "" {
		const maxShards = 1 << 20
		if _, err := fmt.Sscanf(v, "%d/%d", &m.Shard, &m.Shards); err != nil || m.Shard < 1 || m.Shard > m.Shards || m.Shards > maxShards {
			return Meta{}, fmt.Errorf("metadata %s is %q, not I/M", keyShard, v)
		}
	}
	return m, nil
}

// MissingShards returns an error naming the parts that are absent from, or
// repeated in, any sharded set among the files.
func MissingShards(files []Meta) error {
	seen := map[Meta][]int{}
	var sets []Meta
	for _, m := range files {
		if m.Shards == 0 {
			continue
		}
		shard := m.Shard
		m.Shard = 0
		if seen[m] == nil {
			sets = append(sets, m)
		}
		if slices.Contains(seen[m], shard) {
			return fmt.Errorf("shard %d/%d of seed %d is given twice", shard, m.Shards, m.Seed)
		}
		seen[m] = append(seen[m], shard)
	}
	for _, m := range sets {
		var missing []string
		for shard := 1; shard <= m.Shards; shard++ {
			if !slices.Contains(seen[m], shard) {
				missing = append(missing, fmt.Sprintf("%d/%d", shard, m.Shards))
			}
		}
		if len(missing) > 0 {
			return fmt.Errorf("missing shards of seed %d: %s", m.Seed, strings.Join(missing, ", "))
		}
	}
	return nil
}
