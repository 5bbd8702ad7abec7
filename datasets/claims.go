package datasets

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/apache/arrow/go/v15/arrow/memory"
	flatbuffers "github.com/google/flatbuffers/go"
)

// Arrow's readers allocate whatever sizes a file claims, and running out of memory
// is the one failure that Go cannot recover from. So claims are checked first.

const maxBuffer = 1 << 30

// capped is an allocator that panics past maxBuffer, as Arrow does on other damage.
type capped struct{ *memory.GoAllocator }

var allocator = capped{memory.NewGoAllocator()}

func (c capped) Allocate(size int) []byte { return c.GoAllocator.Allocate(allowed(size)) }

func (c capped) Reallocate(size int, b []byte) []byte {
	return c.GoAllocator.Reallocate(allowed(size), b)
}

func allowed(size int) int {
	if size > maxBuffer {
		panic(fmt.Sprintf("a buffer of %d bytes is past the limit of %d MiB", size, maxBuffer>>20))
	}
	return size
}

// The slots of the tables in Arrow's File.fbs, Message.fbs and Schema.fbs.
const (
	footerSchema, messageHeader  = 6, 8
	schemaFields, schemaMetadata = 6, 8
	fieldChildren, fieldMetadata = 14, 16
)

var errClaim = errors.New("it claims more than it holds")

// checkSchema reads the footer of an IPC file, or the first message of a stream,
// and checks that the schema's lists could fit in it.
func checkSchema(f *os.File, stream bool) error {
	info, err := f.Stat()
	if err != nil {
		return err
	}
	at, slot := info.Size()-10, flatbuffers.VOffsetT(footerSchema) // the length, then ARROW1
	if stream {
		at, slot = 4, messageHeader
	}
	var length uint32
	if err := binary.Read(io.NewSectionReader(f, at, 4), binary.LittleEndian, &length); err != nil || int64(length) > info.Size() {
		return errClaim
	}
	if at += 4; !stream {
		at -= 4 + int64(length)
	}
	root := flatbuffers.Table{Bytes: make([]byte, length)}
	if _, err := f.ReadAt(root.Bytes, at); err != nil {
		return errClaim
	}
	root.Pos = root.Indirect(0)
	root.Pos = root.Indirect(root.Pos + flatbuffers.UOffsetT(root.Offset(slot)))
	if room := int(length) / 4; !fits(root, schemaFields, schemaMetadata, &room) {
		return errClaim
	}
	return nil
}

// fits takes the lengths of a table's lists, and of its fields' lists, from room.
func fits(t flatbuffers.Table, fields, metadata flatbuffers.VOffsetT, room *int) bool {
	length := func(slot flatbuffers.VOffsetT) int {
		if offset := t.Offset(slot); offset != 0 {
			return t.VectorLen(flatbuffers.UOffsetT(offset))
		}
		return 0
	}
	if *room -= length(fields) + length(metadata); *room < 0 {
		return false
	}
	for k := range length(fields) {
		field := t.Indirect(t.Vector(flatbuffers.UOffsetT(t.Offset(fields))) + flatbuffers.UOffsetT(4*k))
		if !fits(flatbuffers.Table{Bytes: t.Bytes, Pos: field}, fieldChildren, fieldMetadata, room) {
			return false
		}
	}
	return true
}
