package allocations_test

import (
	"strings"
	"testing"

	"github.com/reprise/reprise/internal/allocations"
)

var sink []byte

func allocateAt(depth, size int) {
	if depth > 0 {
		allocateAt(depth-1, size)
		return
	}
	sink = make([]byte, size)
}

func TestASingleAllocationIsFound(t *testing.T) {
	for _, depth := range []int{0, 100} {
		for _, size := range []int{1, 64, 1 << 20} {
			got := allocations.Of(func() { allocateAt(depth, size) })
			if len(got) != 1 || !strings.Contains(got[0], "allocations_test.go:") || !strings.HasSuffix(got[0], "(1 times)") {
				t.Errorf("%d bytes, %d calls deep: %q", size, depth, got)
			}
		}
	}
}

func TestWarmingUpIsNotCounted(t *testing.T) {
	sink = nil
	if got := allocations.Of(func() { sink = append(sink[:0], "more than fits in nothing"...) }); len(got) > 0 {
		t.Error(got)
	}
}
