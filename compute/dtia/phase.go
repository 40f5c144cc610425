package dtia

// Phase is all that matters about the links that a packet has crossed: the
// kind of the last one and whether it has begun to descend. The zero value is
// the phase of a packet at its source.
type Phase uint8

// The phases.
const (
	Climbing   Phase = iota // at the source or after c2p: any link may follow
	Level                   // after p2patt or p2pbkp, before any descent: all but p2p
	Crossed                 // after p2p: only p2c
	Descending              // anywhere after p2c: neither c2p nor p2p

	phases = iota
)

// After returns the phase of a packet that crosses a link in phase p, and
// false if tables 3.1 and 3.2 forbid that link.
func (p Phase) After(l Label) (Phase, bool) {
	switch l {
	case LabelC2P:
		return Climbing, p == Climbing || p == Level
	case LabelP2P:
		return Crossed, p == Climbing
	case LabelP2C:
		return Descending, true
	default:
		if p == Descending {
			return Descending, true
		}
		return Level, p != Crossed
	}
}

// A phaseSet holds the phases in which a packet may start on some path.
type phaseSet uint8

const anyPhase phaseSet = 1<<phases - 1

func (s phaseSet) has(p Phase) bool { return s>>p&1 != 0 }

// phasesBefore[l][s] holds the phases from which a link l leads into one of s.
var phasesBefore = func() (before [labels][anyPhase + 1]phaseSet) {
	for l := range Label(labels) {
		for s := range anyPhase + 1 {
			for p := range Phase(phases) {
				if next, ok := p.After(l); ok && s.has(next) {
					before[l][s] |= 1 << p
				}
			}
		}
	}
	return before
}()
