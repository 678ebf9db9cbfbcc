//go:build !amd64 || purego

package block

const accelerated = false

// The kernels' names stand for their twins where there is no assembly.
var (
	spread        = spreadGo
	addRowSums    = addRowSumsGo
	addRowDots    = addRowDotsGo
	addScaledRows = addScaledRowsGo
	scaleColumns  = scaleColumnsGo
	addProduct    = addProductGo
	transpose     = transposeGo
	gather        = gatherGo
	scatter       = scatterGo
)
