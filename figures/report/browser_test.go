package report

import (
	"context"
	"encoding/json"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// probe loads the report at two widths, and prints what the browser made of it.
const probe = `<!doctype html>
<iframe src="index.html" width="1280" height="800"></iframe><iframe src="index.html" width="360" height="700"></iframe>
<pre></pre>
<script>
onload = () => document.querySelector("pre").textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  all("details").forEach(d => d.open = true);
  return {
    Width: +frame.width, Overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    Title: page.title, Text: page.body.innerText, Strays: all("script, #stray").length,
    Images: all("img").filter(img => img.naturalWidth > 0 && img.width > 250).length,
    ScaleBottom: page.querySelector(".scale").getBoundingClientRect().bottom,
    LostAnchors: all("a[href^='#']").map(a => a.hash.slice(1)).filter(id => !page.getElementById(id)),
    Files: all("a:not([href^='#'])").map(a => a.getAttribute("href")),
  };
}));
</script>`

type view struct {
	Width, Overflow, Strays, Images int
	Title, Text                     string
	ScaleBottom                     float64
	LostAnchors, Files              []string
}

func browse(t *testing.T, out string) []view {
	t.Helper()
	browser, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("this test needs chromium on the PATH")
	}
	page := filepath.Join(out, "probe.html")
	must(t, os.WriteFile(page, []byte(probe), 0o600))
	profile, err := os.MkdirTemp("", "chromium")
	must(t, err)
	defer func() { _ = os.RemoveAll(profile) }() // a child of the browser may still be writing there
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files", "--user-data-dir=" + profile, "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it does not start as root otherwise
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	dom, err := exec.CommandContext(ctx, browser, append(args, (&url.URL{Scheme: "file", Path: filepath.ToSlash(page)}).String())...).Output()
	must(t, err)
	printed := regexp.MustCompile(`<pre>(.+)</pre>`).FindSubmatch(dom)
	if printed == nil {
		t.Fatalf("the probe printed nothing:\n%s", dom)
	}
	var views []view
	must(t, json.Unmarshal([]byte(html.UnescapeString(string(printed[1]))), &views))
	return views
}

func TestPageInABrowser(t *testing.T) {
	out := written(t)
	views := browse(t, out)
	if len(views) != 2 {
		t.Fatalf("got %d views", len(views))
	}
	for _, v := range views {
		for mistake, made := range map[string]bool{
			"scrolls sideways":                v.Overflow > 0,
			"ran or laid out a user's markup": v.Title != "Reprise report" || v.Strays > 0 || !strings.Contains(v.Text, markupText),
			"does not show both figures":      v.Images != 2,
			"does not open with its scale":    v.ScaleBottom > 300,
			"links to a place that it lacks":  len(v.LostAnchors) > 0,
			"links to no files":               len(v.Files) == 0,
		} {
			if made {
				t.Errorf("at %d pixels the page %s", v.Width, mistake)
			}
		}
		for _, href := range v.Files {
			target, err := url.Parse(href)
			must(t, err)
			read(t, out, filepath.FromSlash(target.Path))
		}
	}
}
