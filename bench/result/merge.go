package result

import (
	"cmp"
	"slices"

	"github.com/nbfer/nbfer/bench"
)

// Merge adds the frames of other runs to r, and counts none twice. Of two ranges that start alike, the longer
// contains the shorter and is kept. Ranges from different splits into shards may overlap only in part, and
// their counts cannot be taken apart; the split with more frames is then kept, and Merge returns how many
// frames the ranges had that it left out.
//
// The only errors are those of [Run.CheckSame], and leave r unchanged.
func (r *Run) Merge(others ...*Run) (leftOut uint64, err error) {
	for _, other := range others {
		if err := r.CheckSame(other); err != nil {
			return 0, err
		}
	}
	// Splits are compared whole, so all ranges are collected before any is chosen.
	added := map[float64]Point{}
	for _, other := range others {
		for _, m := range other.Machines {
			if !slices.Contains(r.Machines, m) {
				r.Machines = append(r.Machines, m)
			}
		}
		for _, theirs := range other.Points {
			p := added[theirs.Value]
			p.Ranges, p.Failures = append(p.Ranges, theirs.Ranges...), append(p.Failures, theirs.Failures...)
			added[theirs.Value] = p
		}
	}
	for value, p := range added {
		i, found := r.find(value)
		if !found {
			r.Points = slices.Insert(r.Points, i, Point{Value: value})
		}
		leftOut += r.Points[i].merge(p)
	}
	return leftOut, nil
}

func (p *Point) merge(other Point) (leftOut uint64) {
	ranges := slices.DeleteFunc(slices.Concat(p.Ranges, other.Ranges), func(r Range) bool { return r.Frames == 0 })
	slices.SortStableFunc(ranges, func(a, b Range) int { return cmp.Or(byStart(a, b), cmp.Compare(b.Frames, a.Frames)) })
	ranges = slices.CompactFunc(ranges, func(a, b Range) bool { return byStart(a, b) == 0 })

	p.Ranges = nil
	for _, r := range bySplitSize(ranges) {
		if slices.ContainsFunc(p.Ranges, r.mayOverlap) {
			leftOut += r.Frames
		} else {
			p.Ranges = append(p.Ranges, r)
		}
	}
	slices.SortFunc(p.Ranges, byStart)

	failures := slices.Concat(p.Failures, other.Failures)
	slices.SortStableFunc(failures, func(a, b bench.Failure) int { return cmp.Compare(a.Frame, b.Frame) })
	failures = slices.CompactFunc(failures, func(a, b bench.Failure) bool { return a.Frame == b.Frame })
	p.Failures = slices.DeleteFunc(failures, func(f bench.Failure) bool { return !p.contains(f.Frame) })
	return leftOut
}

func (p *Point) contains(index uint64) bool {
	return slices.ContainsFunc(p.Ranges, func(r Range) bool { return r.Contains(index) })
}

func byStart(a, b Range) int {
	return cmp.Or(cmp.Compare(a.First, b.First), cmp.Compare(a.Step, b.Step))
}

// bySplitSize returns the ranges with those first whose split has the most frames.
func bySplitSize(ranges []Range) []Range {
	size := make(map[Range]uint64, len(ranges))
	for _, r := range ranges {
		var frames uint64
		for i := range ranges {
			if r.sameSplit(&ranges[i]) {
				frames += ranges[i].Frames
			}
		}
		size[r] = frames
	}
	slices.SortStableFunc(ranges, func(a, b Range) int { return cmp.Or(cmp.Compare(size[b], size[a]), cmp.Compare(a.Step, b.Step)) })
	return ranges
}

// sameSplit reports whether two ranges are shards that set out from the same frame.
func (r *Range) sameSplit(other *Range) bool { return r.Step == other.Step && r.gap(other) < r.Step }

func (r *Range) gap(other *Range) uint64 {
	return max(r.First, other.First) - min(r.First, other.First)
}

// mayOverlap is true of all nonempty ranges that share a frame, and of the rare ones that would if they
// were a little longer.
func (r *Range) mayOverlap(other Range) bool {
	if r.First > other.Next()-other.Step || other.First > r.Next()-r.Step {
		return false
	}
	divisor := r.Step
	for rest := other.Step; rest != 0 && rest != divisor; {
		divisor, rest = rest, divisor%rest
	}
	return r.gap(&other)%divisor == 0
}
