package about

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// ReadASPAs reads the ASPAs in the JSON output of rpki-client or Routinator. An ASPA is
// an AS's signed list of its providers in the RPKI. The result has the sorted providers
// of each AS that has an ASPA. Provider 0 means "none" and is left out, so a list may be empty.
//
// Several lists of one AS are merged, including the separate lists for IPv4 and IPv6 of
// older validators. The rest of the file, such as its ROAs, is skipped in constant memory.
// It is an error if the file has no ASPA.
func ReadASPAs(r io.Reader, name string) (map[topology.ASN][]topology.ASN, error) {
	p := aspaParser{input: budgetReader{r: sheet.Decode(r), left: maxJSONValue}, providers: make(map[topology.ASN][]topology.ASN)}
	p.json = json.NewDecoder(&p.input)
	switch err := p.readFile(); {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, fmt.Errorf("%s: the JSON is cut short: %w", name, io.ErrUnexpectedEOF)
	case err != nil:
		return nil, fmt.Errorf("%s, near byte %d: %w", name, p.json.InputOffset(), err)
	case len(p.providers) == 0:
		return nil, fmt.Errorf("%s: the file has no ASPAs, and its ROAs are of no use to a study; Routinator writes ASPAs only with its option enable-aspa", name)
	}
	for customer, providers := range p.providers {
		slices.Sort(providers)
		p.providers[customer] = slices.Compact(providers)
	}
	return p.providers, nil
}

type aspaParser struct {
	input     budgetReader
	json      *json.Decoder
	providers map[topology.ASN][]topology.ASN
	listed    int             // the number of customers and providers so far
	skipped   json.RawMessage // reused for every value that is skipped
}

func (p *aspaParser) readFile() error {
	readList := func() error { return p.each('[', p.readASPA) }
	err := p.eachMember(func(key json.Token) error {
		switch key {
		case "aspas":
			return readList()
		case "provider_authorizations": // older versions of rpki-client, with the members ipv4 and ipv6
			return p.eachMember(func(json.Token) error { return readList() })
		default:
			return p.skip()
		}
	})
	if err != nil {
		return err
	}
	if _, err := p.json.Token(); !errors.Is(err, io.EOF) {
		return cmp.Or(err, errors.New("more JSON follows the first object; put each validator's output in a file of its own"))
	}
	return nil
}

// each reads an array or an object, and calls read for each of its elements.
func (p *aspaParser) each(open json.Delim, read func() error) error {
	token, err := p.json.Token()
	if err != nil {
		return err
	}
	if token != open {
		return fmt.Errorf("want %q, not %.40q", open.String(), fmt.Sprint(token))
	}
	return p.rest(read)
}

// rest is like each, for an array or object whose opening bracket has been read.
func (p *aspaParser) rest(read func() error) error {
	for p.json.More() {
		p.input.left = maxJSONValue
		if err := read(); err != nil {
			return err
		}
	}
	_, err := p.json.Token()
	return err
}

// eachMember reads an object. It calls read with each key, and read must consume the value.
func (p *aspaParser) eachMember(read func(key json.Token) error) error {
	return p.each('{', func() error {
		key, err := p.json.Token()
		if err != nil {
			return err
		}
		return read(key)
	})
}

// skip discards one value. It holds only one element of an array or object at a time.
func (p *aspaParser) skip() error {
	token, err := p.json.Token()
	if _, nested := token.(json.Delim); !nested {
		return err
	}
	return p.rest(func() error {
		if token == json.Delim('{') {
			if _, err := p.json.Token(); err != nil {
				return err
			}
		}
		return p.json.Decode(&p.skipped)
	})
}

func (p *aspaParser) readASPA() error {
	var record struct {
		RPKIClient *jsonASN  `json:"customer_asid"`
		Routinator *jsonASN  `json:"customer"`
		Providers  []jsonASN `json:"providers"`
	}
	err := p.json.Decode(&record)
	_, wrongType := errors.AsType[*json.UnmarshalTypeError](err)
	if err != nil && !wrongType {
		return err
	}
	if wrongType || (record.RPKIClient == nil) == (record.Routinator == nil) || record.Providers == nil {
		return errors.New(`an ASPA must be an object with either "customer_asid" or "customer", and with the list "providers"`)
	}
	if p.listed += 1 + len(record.Providers); p.listed > MaxRows {
		return fmt.Errorf("the ASPAs have more than the limit of %d customers and providers", MaxRows)
	}
	customer := topology.ASN(*cmp.Or(record.RPKIClient, record.Routinator))
	providers := p.providers[customer]
	for _, provider := range record.Providers {
		switch asn := topology.ASN(provider); asn {
		case 0:
		case customer:
			return fmt.Errorf("AS %d lists itself as a provider", customer)
		default:
			providers = append(providers, asn)
		}
	}
	p.providers[customer] = providers
	return nil
}

// jsonASN is an AS number that is written as 64496 or as "AS64496".
type jsonASN topology.ASN

func (a *jsonASN) UnmarshalJSON(text []byte) error {
	asn, err := topology.ParseASN(strings.Trim(string(text), `"`))
	if err != nil || slices.Contains(text, '.') { // 64496.0 must not be read as the dotted form of an AS number
		return fmt.Errorf("%.40q is not an AS number", text)
	}
	*a = jsonASN(asn)
	return nil
}

// maxJSONValue is the size in bytes of the largest ASPA, ROA or other list element.
const maxJSONValue = 16 << 20

// A budgetReader fails once it has read more than left bytes.
type budgetReader struct {
	r    io.Reader
	left int
}

func (b *budgetReader) Read(p []byte) (int, error) {
	if b.left < 0 {
		return 0, fmt.Errorf("one JSON value is larger than the limit of %d MiB", maxJSONValue>>20)
	}
	n, err := b.r.Read(p)
	b.left -= n
	return n, err
}
