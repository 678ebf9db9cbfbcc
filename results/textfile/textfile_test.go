package textfile_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/reprise/reprise/results/textfile"
)

func ExampleDecode() {
	text, err := textfile.Decode([]byte("title = \"Jos\xE9\""))
	fmt.Println(string(text), err)
	// Output: title = "José" <nil>
}

func TestEncodingsGiveTheSameText(t *testing.T) {
	const western = "name,price\r\nJosé,€5\r\nGröße,“ação”\r\n"
	for name, c := range map[string]struct {
		code encoding.Encoding
		text string
	}{
		"UTF-8":             {unicode.UTF8, western + "𝛼"},
		"UTF-8, mark":       {unicode.UTF8BOM, western},
		"UTF-16LE, mark":    {unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), western + "𝛼"},
		"UTF-16BE, mark":    {unicode.UTF16(unicode.BigEndian, unicode.UseBOM), western},
		"UTF-16LE, no mark": {unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), western},
		"UTF-16BE, no mark": {unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), western},
		"Windows-1252":      {charmap.Windows1252, western + "‚ ƒ „ … † ‡ ˆ ‰ Š ‹ Œ Ž ‘ ’ • – — ˜ ™ š › œ ž Ÿ"},
	} {
		raw, err := c.code.NewEncoder().String(c.text)
		if err != nil {
			t.Fatal(name, err)
		}
		if got, err := textfile.Decode([]byte(raw)); err != nil || string(got) != c.text {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestStrayByteLeavesUTF8Alone(t *testing.T) {
	if got, err := textfile.Decode([]byte("Zoë 東京 Jos\xE9")); err != nil || string(got) != "Zoë 東京 José" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestOtherCodePageIsRefused(t *testing.T) {
	raw, _ := charmap.Windows1251.NewEncoder().String("city\nМосква\n")
	if _, err := textfile.Decode([]byte(raw)); !errors.Is(err, textfile.ErrCodePage) || !strings.Contains(err.Error(), "line 2") {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"", "a\xE9", "\xFF\xFEa\x00", "\xFE\xFF\xD8\x00", "\xFF\xFEa", "\xEF\xBB\xBFx", "a\x00b\x00", "\x81"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if text, err := textfile.Decode(raw); err == nil && (!utf8.Valid(text) || len(text) > 3*len(raw)) {
			t.Errorf("%q gave %q", raw, text)
		}
	})
}
