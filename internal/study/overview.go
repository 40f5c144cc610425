package study

// Overview declares what an analysis contributes to the opening of the report, to
// its rankings and to the profile of an AS.
type Overview struct{}
