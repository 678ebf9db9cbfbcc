package arrowio

import (
	"bytes"
	"context"
	"errors"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/pqarrow"

	"github.com/reprise/reprise/results/table"
)

// EncodeParquet returns t as a Snappy-compressed Parquet file.
func EncodeParquet(t *table.Table) ([]byte, error) {
	record := toRecord(t)
	defer record.Release()
	var out bytes.Buffer
	properties := parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy))
	w, err := pqarrow.NewFileWriter(record.Schema(), &out, properties, pqarrow.DefaultWriterProps())
	if err != nil {
		return nil, err
	}
	if err := errors.Join(w.Write(record), w.Close()); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

// DecodeParquetWithin reads a Parquet file, converting types as [Decode] does. It
// refuses a table of more than so many cells before it reads any.
func DecodeParquetWithin(data []byte, cells int64) (t *table.Table, err error) {
	defer recoverDamage("Parquet", &err)
	memory := newBoundedAllocator()
	source, err := file.NewParquetReader(bytes.NewReader(data), file.WithReadProps(parquet.NewReaderProperties(memory)))
	if err != nil {
		return nil, err
	}
	if source.NumRows() > cells/int64(max(source.MetaData().Schema.NumColumns(), 1)) {
		return nil, tooManyCells(cells)
	}
	columns, err := pqarrow.NewFileReader(source, pqarrow.ArrowReadProperties{BatchSize: 1 << 16}, memory)
	if err != nil {
		return nil, err
	}
	r, err := columns.GetRecordReader(context.Background(), nil, nil)
	if err != nil {
		return nil, err
	}
	defer r.Release()
	return fromRecords(r.Schema(), r, cells)
}
