package tomlfile

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/BurntSushi/toml"

	"github.com/reprise/reprise/pipeline/internal/suggest"
)

// Entry is one key of a table.
type Entry struct {
	Key string
	Node
}

// Table is a table left undecoded, in the order of the file.
type Table []Entry

// Decode fills the struct that dst points to, by its toml tags. A field may also
// be a [Node], a [Table] or a toml.Unmarshaler. The name says in messages what
// is being decoded.
func (n Node) Decode(name string, dst any) error { return n.decode(name, reflect.ValueOf(dst).Elem()) }

func (n Node) decode(name string, dst reflect.Value) error {
	switch target := dst.Addr().Interface().(type) {
	case *Node:
		*target = n
		return nil
	case *Table:
		return n.eachKey(name, func(key string) error {
			*target = append(*target, Entry{key, n.At(key)})
			return nil
		})
	case toml.Unmarshaler:
		if err := target.UnmarshalTOML(n.Value); err != nil {
			return n.Errorf("%s: %v", name, err)
		}
		return nil
	}
	switch dst.Kind() {
	case reflect.Pointer:
		dst.Set(reflect.New(dst.Type().Elem()))
		return n.decode(name, dst.Elem())
	case reflect.Struct:
		return n.decodeStruct(name, dst)
	case reflect.Map:
		dst.Set(reflect.MakeMap(dst.Type()))
		return n.eachKey(name, func(key string) error {
			value := reflect.New(dst.Type().Elem()).Elem()
			err := n.At(key).decode(key, value)
			dst.SetMapIndex(reflect.ValueOf(key), value)
			return err
		})
	case reflect.Slice:
		items, ok := n.Items()
		if !ok {
			return n.mismatch(name, "a list in [ ]")
		}
		dst.Set(reflect.MakeSlice(dst.Type(), len(items), len(items)))
		for i, item := range items {
			if err := item.decode("an item of "+name, dst.Index(i)); err != nil {
				return err
			}
		}
		return nil
	}
	return n.decodeScalar(name, dst)
}

func (n Node) eachKey(name string, visit func(key string) error) error {
	keys, ok := n.Keys()
	if !ok {
		return n.mismatch(name, "a table, as in { key = value }")
	}
	for _, key := range keys {
		if err := visit(key); err != nil {
			return err
		}
	}
	return nil
}

func (n Node) decodeStruct(name string, dst reflect.Value) error {
	fields := map[string][]int{}
	for _, f := range reflect.VisibleFields(dst.Type()) {
		if key, ok := f.Tag.Lookup("toml"); ok {
			fields[key] = f.Index
		}
	}
	return n.eachKey(name, func(key string) error {
		index, ok := fields[key]
		if !ok {
			return n.At(key).Errorf("unknown key %q in %s%s", key, name, suggest.Hint(key, slices.Collect(maps.Keys(fields))))
		}
		return n.At(key).decode(key, dst.FieldByIndex(index))
	})
}

func (n Node) decodeScalar(name string, dst reflect.Value) error {
	whole, isWhole := n.Value.(int64)
	x, isNumber := n.Value.(float64)
	if isWhole {
		x, isNumber = float64(whole), true
	} else if isNumber && x == math.Trunc(x) && math.Abs(x) <= 1<<53 {
		whole, isWhole = int64(x), true
	}
	switch dst.Kind() {
	case reflect.String:
		text, ok := n.Value.(string)
		if !ok {
			return n.mismatch(name, "text in quotes")
		}
		dst.SetString(text)
	case reflect.Bool:
		flag, ok := n.Value.(bool)
		if !ok {
			return n.mismatch(name, "true or false")
		}
		dst.SetBool(flag)
	case reflect.Float64:
		if !isNumber || math.IsNaN(x) {
			return n.mismatch(name, "a number")
		}
		dst.SetFloat(x)
	default:
		if !isWhole || dst.OverflowInt(whole) {
			return n.mismatch(name, "a whole number")
		}
		dst.SetInt(whole)
	}
	return nil
}

func (n Node) mismatch(name, want string) error {
	return n.Errorf("%s must be %s, not %s", name, want, n.Describe())
}

// Describe names the node's value in a few words.
func (n Node) Describe() string {
	switch v := n.Value.(type) {
	case map[string]any:
		return "a table"
	case []any, []map[string]any:
		return "a list"
	case string:
		return fmt.Sprintf("%.40q", v)
	}
	return fmt.Sprint(n.Value)
}
