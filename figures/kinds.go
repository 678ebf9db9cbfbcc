package figures

// A kind says which keys a layer must and may have, beyond those that every
// layer takes.
type kind struct {
	needs, takes string // keys, separated by spaces
}

const (
	kindTable   = "table"
	kindDiagram = "diagram"
)

var kinds = map[string]kind{
	"line":      {needs: "x y", takes: "color ymin ymax dash shape group markers"},
	"band":      {needs: "x ymin ymax", takes: "color group"},
	"path":      {needs: "x y", takes: "color dash group label markers arrows"},
	"point":     {needs: "x y", takes: "color ymin ymax xmin xmax shape label value group"},
	"box":       {needs: "x y", takes: "color"},
	"bar":       {needs: "x y", takes: "color ymin ymax group stack"},
	"histogram": {needs: "x", takes: "color bins"},
	"density":   {needs: "x", takes: "color dash group"},
	"contour":   {needs: "x y value", takes: "color dash levels bins"},
	"segment":   {needs: "x y xend yend", takes: "color dash arrows"},
	"polygon":   {needs: "x y", takes: "color group"},
	"hline":     {needs: "y", takes: "color dash"},
	"vline":     {needs: "x", takes: "color dash"},
	"text":      {needs: "x y label", takes: "color"},
	"heatmap":   {needs: "x y value"},
	"pattern":   {needs: "x y"},
	"mesh":      {needs: "id x y triangles", takes: "value wire"},
	kindDiagram: {},
	kindTable:   {},
}
