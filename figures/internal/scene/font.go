package scene

import (
	"sync"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansbolditalic"
	"codeberg.org/go-fonts/liberation/liberationsansitalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

// Liberation Sans has the widths of Arial and Helvetica, so an SVG keeps its
// layout wherever one of the three is installed. DejaVu supplies the
// mathematical signs that it lacks.
var (
	regular    = newFace("LiberationSans", liberationsansregular.TTF)
	italic     = newFace("LiberationSans-Italic", liberationsansitalic.TTF)
	bold       = newFace("LiberationSans-Bold", liberationsansbold.TTF)
	boldItalic = newFace("LiberationSans-BoldItalic", liberationsansbolditalic.TTF)
	fallback   = newFace("DejaVuSans", dejavusans.TTF)
)

type face struct {
	name string
	ttf  []byte
	font func() *sfnt.Font

	glyphs sync.Map // rune to *glyph
}

func newFace(name string, ttf []byte) *face {
	return &face{name: name, ttf: ttf, font: sync.OnceValue(func() *sfnt.Font {
		f, err := sfnt.Parse(ttf)
		if err != nil {
			panic("scene: the built-in font " + name + " is damaged: " + err.Error())
		}
		return f
	})}
}

// A glyph is measured in ems.
type glyph struct {
	found        bool
	advance, top float64
	outline      sfnt.Segments
}

// glyphUnits is the size at which outlines are read: one em, in 26.6 fixed point.
const glyphUnits = 256 << 6

func ems(p fixed.Point26_6) Point { return Point{float64(p.X), float64(p.Y)}.Times(1.0 / glyphUnits) }

// missing stands for a character that no face has. The PDF library addresses
// only the first plane of Unicode, so characters beyond it count as missing.
const missing = '□'

func (f *face) glyph(r rune) *glyph {
	if cached, ok := f.glyphs.Load(r); ok {
		if g, ok := cached.(*glyph); ok {
			return g
		}
	}
	g := &glyph{advance: 1} // room for an ideograph, which an SVG viewer may have
	var buffer sfnt.Buffer
	if index, err := f.font().GlyphIndex(&buffer, r); err == nil && index != 0 && r <= 0xffff {
		bounds, advance, errBounds := f.font().GlyphBounds(&buffer, index, glyphUnits, font.HintingNone)
		outline, errOutline := f.font().LoadGlyph(&buffer, index, glyphUnits, nil)
		if errBounds == nil && errOutline == nil {
			g = &glyph{true, float64(advance) / glyphUnits, -ems(bounds.Min).Y, outline}
		}
	}
	f.glyphs.Store(r, g)
	return g
}

func faceFor(r rune, isBold, isItalic bool) *face {
	f := regular
	switch {
	case isBold && isItalic:
		f = boldItalic
	case isBold:
		f = bold
	case isItalic:
		f = italic
	}
	if !f.glyph(r).found && fallback.glyph(r).found {
		return fallback
	}
	return f
}

// shown is the character that the face draws for r.
func (f *face) shown(r rune) rune {
	if f.glyph(r).found {
		return r
	}
	return missing
}
