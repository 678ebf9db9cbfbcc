//go:build amd64 && !purego

package vec

import (
	features "golang.org/x/sys/cpu"

	"github.com/reprise/reprise/numerics/cpu"
	"github.com/reprise/reprise/numerics/vec/internal/series"
)

var (
	avx2   = cpu.AVX2()
	avx512 = avx2 && features.X86.HasAVX512F && features.X86.HasAVX512DQ
)

// widePart returns how many of n elements go to an AVX-512 kernel.
func widePart(n int) int {
	if !avx512 {
		return 0
	}
	return n - n%series.Wide
}

func fill(dst []float64, a float64) {
	if avx2 {
		fillAVX2(dst, a)
		return
	}
	fillPortable(dst, a)
}

func scale(dst []float64, a float64, x []float64) {
	if avx2 {
		scaleAVX2(dst, a, x)
		return
	}
	scalePortable(dst, a, x)
}

func shift(dst []float64, a float64, x []float64) {
	if avx2 {
		shiftAVX2(dst, a, x)
		return
	}
	shiftPortable(dst, a, x)
}

func affine(dst []float64, a float64, x []float64, b float64) {
	if avx2 {
		affineAVX2(dst, a, x, b)
		return
	}
	affinePortable(dst, a, x, b)
}

func axpy(dst []float64, a float64, x []float64) {
	if avx2 {
		axpyAVX2(dst, a, x)
		return
	}
	axpyPortable(dst, a, x)
}

func add(dst, x, y []float64) {
	if avx2 {
		addAVX2(dst, x, y)
		return
	}
	addPortable(dst, x, y)
}

func sub(dst, x, y []float64) {
	if avx2 {
		subAVX2(dst, x, y)
		return
	}
	subPortable(dst, x, y)
}

func mul(dst, x, y []float64) {
	if avx2 {
		mulAVX2(dst, x, y)
		return
	}
	mulPortable(dst, x, y)
}

func div(dst, x, y []float64) {
	if avx2 {
		divAVX2(dst, x, y)
		return
	}
	divPortable(dst, x, y)
}

func mulAdd(dst, x, y []float64) {
	if avx2 {
		mulAddAVX2(dst, x, y)
		return
	}
	mulAddPortable(dst, x, y)
}

func dot(x, y []float64) float64 {
	if avx2 {
		return dotAVX2(x, y)
	}
	return dotPortable(x, y)
}

func sum(x []float64) float64 {
	if avx2 {
		return sumAVX2(x)
	}
	return sumPortable(x)
}

func maximum(x []float64) float64 {
	if avx2 {
		return maximumAVX2(x)
	}
	return maximumPortable(x)
}

func exp(dst, x []float64) {
	if n := widePart(len(x)); n > 0 {
		expAVX512(dst[:n], x)
		dst, x = dst[n:], x[n:]
	}
	if avx2 {
		expAVX2(dst, x)
		return
	}
	expPortable(dst, x)
}

func log(dst, x []float64) {
	if avx2 {
		logAVX2(dst, x)
		return
	}
	logPortable(dst, x)
}

func softplus(dst, slope, x []float64) {
	if n := widePart(len(x)); n > 0 {
		softplusAVX512(dst[:n], slope, x)
		dst, slope, x = dst[n:], slope[n:], x[n:]
	}
	if avx2 {
		softplusAVX2(dst, slope, x)
		return
	}
	softplusPortable(dst, slope, x)
}
