package memory

// These limits bound what a run holds. The code that enforces each one and the estimate of a run's memory both read it here.
const (
	// CyclesInProgress is the most cycles that are in progress at once. It bounds every queue of a run.
	CyclesInProgress = 8
	// JobsPerLane is the most jobs per lane that an engine with many lanes holds.
	JobsPerLane = 6
	// SpareFrameBytes is the most that an engine keeps for frames between shots.
	SpareFrameBytes = 64 << 20

	// SmallGridNodes is the size of a bias grid that every initial-path search may have.
	SmallGridNodes = 1 << 19
	// LargeGrids is the number of searches that may have a larger grid at one time.
	LargeGrids = 2
	// TrailFrames is the most frames that a search keeps of a crossing.
	TrailFrames = 512
	// SearchSegmentSteps is the length of a search's longest biased or heated segment.
	SearchSegmentSteps = 1000
)
