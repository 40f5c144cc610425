package synth

import (
	"bufio"
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The shape of a world is modelled on CAIDA's graph of September 2025. There, 16% of ASes
// have customers, and there are two provider links and five peerings per AS.
const (
	tier1Count     = 12
	transitPercent = 17
	linksPer100    = 726

	// foreignPercent is the percentage of links whose other end is drawn from a random region instead of the AS's own.
	foreignPercent = 15
	// The percentages of transit ASes and of stubs that have peers.
	peeringTransitPercent = 70
	peeringStubPercent    = 18
)

var (
	registries = [...]string{"ripencc", "arin", "apnic", "lacnic", "afrinic"}
	// The relative frequency of each registry, and of each number of providers from 0 up.
	registryShares   = newSampler(37, 25, 19, 14, 5)
	transitProviders = newSampler(0, 20, 32, 22, 14, 8, 4)
	stubProviders    = newSampler(0, 43, 35, 13, 6, 3)
)

// A world is a generated Internet. Its ASes are indexed from largest to smallest:
// first tier-1 ASes, then other transit ASes, then stubs.
type world struct {
	seed    uint64
	asns    []topology.ASN
	regions []int // index into registries
	top     int   // the number of tier-1 ASes
	transit int   // the number of ASes that sell transit, tier-1 included
	links   []topology.Link
}

// A builder holds the state that is needed only while a world is generated.
type builder struct {
	*world
	rng    *rand.Rand
	zipf   sampler
	linked map[[2]int32]struct{}
}

// candidates lists, per region, the ASes that can be chosen for one kind of link, most popular first.
type candidates [len(registries)][]int

func newWorld(worldSeed uint64, ases int) *world {
	top := min(tier1Count, 1+ases/10)
	b := builder{
		world:  &world{seed: worldSeed, top: top, transit: max(top, ases*transitPercent/100)},
		rng:    seed.Rand(worldSeed, "synth.world"),
		zipf:   newZipf(ases),
		linked: make(map[[2]int32]struct{}, ases*linksPer100/100),
	}
	b.addASes(ases)
	b.meshTier1()
	b.addProviders()
	b.addPeerings()
	slices.SortFunc(b.links, func(x, y topology.Link) int { return cmp.Or(cmp.Compare(x.A, y.A), cmp.Compare(x.B, y.B)) })
	return b.world
}

// addASes gives each AS a random public ASN and a region. The first tier-1 ASes go to
// different regions, so that every region has one if there are enough.
func (b *builder) addASes(count int) {
	for asn := topology.ASN(1); len(b.asns) < count; asn++ {
		if asn == 23456 || asn >= 64496 && asn <= 131071 { // AS_TRANS, documentation, private use, reserved
			continue
		}
		region := len(b.asns)
		if region >= min(b.top, len(registries)) {
			region = registryShares.draw(b.rng)
		}
		b.asns, b.regions = append(b.asns, asn), append(b.regions, region)
	}
	b.rng.Shuffle(count, func(i, j int) { b.asns[i], b.asns[j] = b.asns[j], b.asns[i] })
}

func (b *builder) meshTier1() {
	for i := range b.top {
		for j := range i {
			b.link(i, j, topology.P2P)
		}
	}
}

// addProviders gives each AS providers among the larger ASes, which rules out cycles.
// Tier-1 ASes are candidates in every region, in a different order of popularity in each.
func (b *builder) addProviders() {
	var sellers candidates
	for region := range sellers {
		sellers[region] = b.rng.Perm(b.top)
	}
	for as := b.top; as < len(b.asns); as++ {
		wanted := stubProviders
		if as < b.transit {
			wanted = transitProviders
		}
		for range wanted.draw(b.rng) {
			b.link(b.pick(sellers[b.near(as)]), as, topology.P2C)
		}
		if as < b.transit {
			sellers[b.regions[as]] = append(sellers[b.regions[as]], as)
		}
	}
}

// addPeerings adds peerings between ASes below tier 1 until the world has linksPer100 links
// per 100 ASes. It gives up after a bounded number of tries, since a small world has too few pairs.
func (b *builder) addPeerings() {
	var open candidates
	for as := b.top; as < len(b.asns); as++ {
		percent := peeringStubPercent
		if as < b.transit {
			percent = peeringTransitPercent
		}
		if b.rng.IntN(100) < percent {
			open[b.regions[as]] = append(open[b.regions[as]], as)
		}
	}
	wanted := len(b.asns) * linksPer100 / 100
	for tries := 3 * wanted; tries > 0 && len(b.links) < wanted; tries-- {
		home := open[registryShares.draw(b.rng)]
		if len(home) == 0 {
			continue
		}
		as := b.pick(home)
		if others := open[b.near(as)]; len(others) > 0 {
			b.link(as, b.pick(others), topology.P2P)
		}
	}
}

// near returns the region in which an AS looks for its next neighbour.
func (b *builder) near(as int) int {
	if b.rng.IntN(100) < foreignPercent {
		return registryShares.draw(b.rng)
	}
	return b.regions[as]
}

// pick draws an AS from a non-empty list. Earlier entries are more likely.
func (b *builder) pick(ases []int) int { return ases[b.zipf[:len(ases)].draw(b.rng)] }

// link joins two ASes, unless they are the same or joined already.
func (b *builder) link(from, to int, rel topology.Relationship) {
	pair := [2]int32{int32(min(from, to)), int32(max(from, to))}
	if _, known := b.linked[pair]; !known && from != to {
		b.linked[pair] = struct{}{}
		b.links = append(b.links, topology.Link{A: b.asns[from], B: b.asns[to], Rel: rel}.Canonical())
	}
}

func (w *world) tier1() []topology.ASN { return slices.Sorted(slices.Values(w.asns[:w.top])) }

func (w *world) writeNotice(out *bufio.Writer) {
	fmt.Fprintf(out, "# %s\n# seed %d, %d ASes\n", Notice, w.seed, len(w.asns))
}

// writeRelationships writes CAIDA's serial-1 format.
func (w *world) writeRelationships(out *bufio.Writer) error {
	w.writeNotice(out)
	fmt.Fprint(out, "# input clique:")
	for _, asn := range w.tier1() {
		fmt.Fprint(out, " ", asn)
	}
	fmt.Fprintln(out)
	for _, l := range w.links {
		code := "0"
		if l.Rel == topology.P2C {
			code = "-1"
		}
		fmt.Fprintf(out, "%d|%d|%s\n", l.A, l.B, code)
	}
	return nil
}

// writeDelegations writes the RIR statistics exchange format, with all
// registries in one file, as the NRO publishes them. The country code ZZ means unknown.
func (w *world) writeDelegations(out *bufio.Writer) error {
	w.writeNotice(out)
	date := epoch.Format("20060102")
	fmt.Fprintf(out, "2|nro|%[1]s|%[2]d|%[1]s|%[1]s|+0000\nnro|*|asn|*|%[2]d|summary\n", date, len(w.asns))
	order := make([]int, len(w.asns))
	for as := range order {
		order[as] = as
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(w.asns[a], w.asns[b]) })
	for _, as := range order {
		fmt.Fprintf(out, "%s|ZZ|asn|%d|1|%s|assigned\n", registries[w.regions[as]], w.asns[as], date)
	}
	return nil
}
