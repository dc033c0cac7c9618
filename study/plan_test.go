package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nbfer/nbfer/bench"
)

var fullPlan = plan{minErrors: 20, maxErrors: 100, enoughFrames: 400_000}

// follow runs the plan on a curve whose true error rate is known, drawing the gaps between errors.
func follow(truth func(float64) float64, target float64, random *rand.Rand) (points []point, frames uint64) {
	for {
		next, ok := fullPlan.next(points, target)
		if !ok {
			return points, frames
		}
		if len(points) == 0 || points[len(points)-1].ebn0 != next.ebn0 {
			points = append(points, point{ebn0: next.ebn0})
		}
		at := &points[len(points)-1]
		frames -= at.Frames
		for at.FrameErrors < next.errors && at.Frames < next.frames {
			gap := 1 + uint64(random.ExpFloat64()/-math.Log1p(-truth(at.ebn0)))
			if at.Frames += gap; at.Frames <= next.frames {
				at.FrameErrors++
			}
			at.Frames = min(at.Frames, next.frames)
		}
		frames += at.Frames
	}
}

func TestPlanReachesTheTargetCheaply(t *testing.T) {
	const target, runs = 1e-5, 200
	waterfall := func(ebn0 float64) float64 { return math.Erfc((ebn0-0.68)/0.22/math.Sqrt2) / 2 }
	for name, truth := range map[string]func(float64) float64{
		"waterfall":  waterfall,
		"low floor":  func(ebn0 float64) float64 { return waterfall(ebn0) + 2e-3*math.Pow(10, -1.3*ebn0) },
		"high floor": func(ebn0 float64) float64 { return waterfall(ebn0) + 3e-2*math.Pow(10, -ebn0) },
	} {
		random := rand.New(rand.NewPCG(5, 8))
		var total uint64
		covered := 0
		for range runs {
			points, frames := follow(truth, target, random)
			last := points[len(points)-1]
			if last.FER() > target || truth(last.ebn0) < target/10 || slices.ContainsFunc(points, func(p point) bool { return p.FrameErrors < 20 }) {
				t.Fatalf("%s: the plan gives %+v", name, points)
			}
			total += frames
			if at, ok := fullPlan.crossing(points, target); ok && truth(at.low) >= target && (at.cutShort || truth(at.high) <= target) {
				covered++
			}
		}
		// One point exactly at the target would take 2 million frames.
		if total/runs > 7_000_000 || covered < runs*9/10 {
			t.Errorf("%s: %d frames a curve, and %d of %d intervals hold the true Eb/N0", name, total/runs, covered, runs)
		}
		t.Logf("%s: %d frames a curve, %d of %d covered", name, total/runs, covered, runs)
	}
}

func TestCrossing(t *testing.T) {
	points := []point{
		{1, 0, bench.Counts{Frames: 1e3, FrameErrors: 100}},
		{2, 0, bench.Counts{Frames: 1e5, FrameErrors: 100}},
		{3, 0, bench.Counts{Frames: 1e7, FrameErrors: 1}},
	}
	if at, ok := fullPlan.crossing(points, 1e-2); !ok || math.Abs(at.ebn0-1.5) > 1e-12 || at.interval() != "1.46 to 1.54" {
		t.Errorf("got %+v, %v; want 1.5 dB, from 1.46 to 1.54", at, ok)
	}
	if at, ok := fullPlan.crossing(points, 1e-4); ok {
		t.Errorf("got %+v from a point with one error", at)
	}
}
