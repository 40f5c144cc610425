package routetable

import (
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/valleyfree-project/valleyfree/ingest/mrt"
)

// schema declares the Parquet columns, in the order of names.
type schema struct {
	Time        int64  `parquet:"time,optional,timestamp(microsecond)"`
	Type        string `parquet:"type,optional,dict"`
	PeerIP      string `parquet:"peer_ip,optional,dict"`
	PeerASN     int64  `parquet:"peer_asn,optional"`
	Prefix      string `parquet:"prefix,optional"`
	Path        string `parquet:"path,optional"`
	Origin      string `parquet:"origin,optional,dict"`
	Communities string `parquet:"communities,optional"`
}

const (
	batchRows  = 512      // the rows that are encoded at a time: few enough to stay in the CPU cache
	groupBytes = 32 << 20 // the approximate size of a row group before compression, which limits the memory used
)

type parquetWriter struct {
	out     *parquet.GenericWriter[schema]
	batch   [len(names)][]parquet.Value // by column
	text    []byte                      // the strings that batch refers to
	inGroup int                         // the approximate size of the current row group, in bytes
}

// NewParquet returns a Writer of Parquet. It uses the same encodings as export.WriteParquet, but
// compresses with Snappy, which is faster.
func NewParquet(w io.Writer) Writer {
	return &parquetWriter{out: parquet.NewGenericWriter[schema](w, parquet.Compression(&parquet.Snappy),
		parquet.DefaultEncoding(&parquet.Plain), parquet.DataPageVersion(1),
		// The minimum and maximum of these columns are costly to find, and of no use in a filter.
		parquet.SkipPageBounds(names[colPath]), parquet.SkipPageBounds(names[colCommunities]))}
}

func (p *parquetWriter) Write(r *mrt.Route, d *mrt.Details) error {
	for column := range names {
		var value parquet.Value
		defined := 1
		switch {
		case isNull(column, r, d):
			defined = 0
		case column == colTime:
			value = parquet.Int64Value(d.Time.UnixMicro())
		case column == colPeerASN:
			value = parquet.Int64Value(int64(r.Peer))
		default:
			start := len(p.text)
			p.text = appendText(p.text, column, r, d)
			value = parquet.ByteArrayValue(p.text[start:])
		}
		p.batch[column] = append(p.batch[column], value.Level(0, defined, column))
	}
	if len(p.batch[0]) < batchRows {
		return nil
	}
	return p.writeBatch()
}

func (p *parquetWriter) writeBatch() error {
	p.inGroup += len(p.text) + len(p.batch[0])*len(names)*4
	for column, out := range p.out.ColumnWriters() {
		if _, err := out.WriteRowValues(p.batch[column]); err != nil {
			return err
		}
		p.batch[column] = p.batch[column][:0]
	}
	p.text = p.text[:0]
	if p.inGroup < groupBytes {
		return nil
	}
	p.inGroup = 0
	return p.out.Flush()
}

func (p *parquetWriter) Close() error {
	if err := p.writeBatch(); err != nil {
		return err
	}
	return p.out.Close()
}

func (p *parquetWriter) Abort() {}
