package table

import (
	"math"
	"strconv"
)

// Kind is the type of a column or a value.
type Kind uint8

// The kinds, from the narrowest to the widest.
const (
	Bool Kind = iota
	Int
	Float
	Text
)

func (k Kind) String() string { return [...]string{"bool", "int", "float", "text"}[k] }

// Value is one cell. Values are comparable with ==.
type Value struct {
	Kind  Kind
	Null  bool
	Int   int64 // Int, and Bool as 0 or 1
	Float float64
	Text  string
}

// IntValue returns n as a Value.
func IntValue(n int64) Value { return Value{Kind: Int, Int: n} }

// FloatValue returns x as a Value.
func FloatValue(x float64) Value { return Value{Kind: Float, Float: x} }

// TextValue returns s as a Value.
func TextValue(s string) Value { return Value{Kind: Text, Text: s} }

// BoolValue returns b as a Value.
func BoolValue(b bool) Value {
	if b {
		return Value{Kind: Bool, Int: 1}
	}
	return Value{Kind: Bool}
}

// Number returns the value as a float64, and false for text or a null.
func (v Value) Number() (float64, bool) {
	switch {
	case v.Null || v.Kind == Text:
		return 0, false
	case v.Kind == Float:
		return v.Float, true
	}
	return float64(v.Int), true
}

// String returns the shortest text that reads back as the same value, and ""
// for a null.
func (v Value) String() string {
	switch {
	case v.Null:
		return ""
	case v.Kind == Text:
		return v.Text
	case v.Kind == Bool:
		return strconv.FormatBool(v.Int != 0)
	case v.Kind == Int:
		return strconv.FormatInt(v.Int, 10)
	}
	if size := math.Abs(v.Float); size >= 1 && size < 1e15 {
		return strconv.FormatFloat(v.Float, 'f', -1, 64)
	}
	return strconv.FormatFloat(v.Float, 'g', -1, 64)
}
