//go:build !amd64 || purego

package vec

func fill(dst []float64, a float64) { fillPortable(dst, a) }

func scale(dst []float64, a float64, x []float64) { scalePortable(dst, a, x) }

func shift(dst []float64, a float64, x []float64) { shiftPortable(dst, a, x) }

func affine(dst []float64, a float64, x []float64, b float64) { affinePortable(dst, a, x, b) }

func axpy(dst []float64, a float64, x []float64) { axpyPortable(dst, a, x) }

func add(dst, x, y []float64) { addPortable(dst, x, y) }

func sub(dst, x, y []float64) { subPortable(dst, x, y) }

func mul(dst, x, y []float64) { mulPortable(dst, x, y) }

func div(dst, x, y []float64) { divPortable(dst, x, y) }

func mulAdd(dst, x, y []float64) { mulAddPortable(dst, x, y) }

func dot(x, y []float64) float64 { return dotPortable(x, y) }

func sum(x []float64) float64 { return sumPortable(x) }

func maximum(x []float64) float64 { return maximumPortable(x) }

func exp(dst, x []float64) { expPortable(dst, x) }

func log(dst, x []float64) { logPortable(dst, x) }

func softplus(dst, slope, x []float64) { softplusPortable(dst, slope, x) }
