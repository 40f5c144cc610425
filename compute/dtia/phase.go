package dtia

// Phase is the state that decides which links a packet may cross next. It depends on
// the kind of the last link that the packet crossed, and on whether the packet has
// started to descend. The zero value is the phase of a packet at its source.
type Phase uint8

// The phases that a path can be in.
const (
	Climbing   Phase = iota // at the source or after c2p: any link may follow
	Level                   // after p2patt or p2pbkp, before any descent: any link except p2p may follow
	Crossed                 // after p2p: only p2c may follow
	Descending              // anywhere after a p2c link: any link except c2p and p2p may follow

	phases = iota
)

// After returns the new phase of a packet that is in phase p and crosses a link with
// label l. It returns false if tables 3.1 and 3.2 forbid that link. A packet that
// crosses such a link under [Options.MeshForPeers] is Descending.
func (p Phase) After(l Label) (Phase, bool) {
	switch l {
	case LabelC2P:
		return Climbing, p == Climbing || p == Level
	case LabelP2P:
		return Crossed, p == Climbing
	case LabelP2C:
		return Descending, true
	default:
		if p == Descending || p == Crossed {
			return Descending, p == Descending
		}
		return Level, true
	}
}

// A phaseSet is a bitmask of phases, typically those in which a packet may enter a
// given path.
type phaseSet uint8

const anyPhase phaseSet = 1<<phases - 1

func (s phaseSet) has(p Phase) bool { return s>>p&1 != 0 }

// phasesBefore[l][s] holds the phases in which a packet may cross a link with label l
// and is then in one of the phases s.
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
