// Package suggest finds the valid name nearest to a misspelt one.
package suggest

import (
	"fmt"
	"slices"
	"strings"
)

// Hint returns the end of a message about an unknown name: the nearest valid
// name, and the others too unless it is a close match.
func Hint(name string, valid []string) string {
	valid = slices.Compact(slices.Sorted(slices.Values(valid)))
	if len(valid) == 0 {
		return "; there are none"
	}
	typed := []rune(strings.ToLower(name))
	typed = typed[:min(len(typed), 100)]
	nearest, least := "", -1
	for _, candidate := range valid {
		if d := distance(typed, []rune(strings.ToLower(candidate))); least < 0 || d < least {
			nearest, least = candidate, d
		}
	}
	switch {
	case least <= max(1, len(typed)/3):
		return fmt.Sprintf("; did you mean %q?", nearest)
	case len(valid) == 1:
		return fmt.Sprintf("; the only one is %q", nearest)
	case len(valid) > 30:
		return fmt.Sprintf("; the nearest is %q", nearest)
	}
	return fmt.Sprintf("; the nearest is %q, of %s", nearest, strings.Join(valid, ", "))
}

// distance counts the insertions, deletions, changes and swaps of neighbours
// that turn a into b.
func distance(a, b []rune) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			d[i][j] = min(d[i-1][j], d[i][j-1], d[i-1][j-1]) + 1
			if a[i-1] == b[j-1] {
				d[i][j] = d[i-1][j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
