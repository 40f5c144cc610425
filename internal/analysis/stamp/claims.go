package stamp

import "github.com/valleyfree-project/valleyfree/internal/study"

// tolerance is how far a mean may fall below the paper's figure, which is of another graph.
const tolerance = 0.05

var chosenASes = []study.Exception{{
	When: "chosen_ases", Cause: study.OtherMeasure,
	Reason: "The paper's figure is for all destinations. This run covers only those that the key ases selects, which are not a random sample.",
}}

var claims = []study.Claim{
	{
		Finding: "phi_mean", Source: "STAMP paper, section 6.1",
		Statement:  "The mean of phi is 92%",
		Exceptions: chosenASes, Bounds: study.AtLeast(0.92 - tolerance),
		Holds:       "The mean is {value}. That is at least 87%, the paper's figure less a tolerance of five percentage points.",
		DoesNotHold: "The mean is {value}. That is below 87%, the paper's figure less a tolerance of five percentage points.",
	},
	{
		Finding: "phi_best_mean", Source: "STAMP paper, section 6.1",
		Statement:  "Choosing the best blue provider raises the mean of phi to 97%",
		Exceptions: chosenASes, Bounds: study.AtLeast(0.97 - tolerance),
		Holds:       "The mean is {value}. That is at least 92%, the paper's figure less a tolerance of five percentage points.",
		DoesNotHold: "The mean is {value}. That is below 92%, the paper's figure less a tolerance of five percentage points.",
	},
	{
		Finding: "phi_low", Source: "STAMP paper, figure 1",
		Statement:  "Under 10% of destinations have a phi of 0.7 or less",
		Exceptions: chosenASes, Bounds: study.AtMost(0.1),
		Holds:       "The share is {value}, which is within the paper's bound of 10%.",
		DoesNotHold: "The share is {value}, which is over the paper's bound of 10%.",
	},
	{
		Finding: "phi_high", Source: "STAMP paper, figure 1",
		Statement:  "Over 75% of destinations have a phi over 0.9",
		Exceptions: chosenASes, Bounds: study.AtLeast(0.75),
		Holds:       "The share is {value}, which reaches the paper's bound of 75%.",
		DoesNotHold: "The share is {value}, which is below the paper's bound of 75%.",
	},
	{
		Finding: "disjoint", Source: "STAMP paper, the argument for theorem 4.1",
		Statement: "If an AS has both a red and a blue route, their downhill parts are disjoint",
		Measure:   "overlapping", Bounds: study.Never,
		Holds:       "No AS has a red and a blue route that overlap, toward any destination of this run.",
		DoesNotHold: "Toward {overlapping} of the destinations, some AS has a red and a blue route that overlap.",
	},
	{
		Finding: "disjoint_partial", Source: "STAMP paper, section 6.3",
		Statement: "If only tier-1 ASes run STAMP, about 75% of ASes have two disjoint routes",
		Exceptions: []study.Exception{{
			Cause:  study.PaperIsSilent,
			Reason: "The paper does not say how the two routes are chosen under partial deployment, so this run simulates one possible interpretation.",
		}},
	},
}
