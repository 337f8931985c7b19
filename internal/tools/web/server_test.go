package web

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"example.com/awdog/internal/node"
	"example.com/awdog/internal/tools/report"
)

func TestOnlyReadsUnderLoopbackNamesAreAnswered(t *testing.T) {
	server := handler(func() report.NodeView { return next(report.NodeView{}, node.Status{Node: "secret"}, noon) }, nil)
	for _, c := range []struct {
		method, host, path string
		want               int
	}{
		{"GET", "127.0.0.1:9178", "/", http.StatusOK},
		{"GET", "LocalHost:8000", "/update", http.StatusOK},
		{"GET", "[::1]:9178", "/", http.StatusOK},
		{"GET", "localhost", "/", http.StatusOK},
		{"GET", "rebound.example:9178", "/", http.StatusForbidden},
		{"GET", "localhost.example", "/update", http.StatusForbidden},
		{"GET", "127.0.0.1.example:9178", "/", http.StatusForbidden},
		{"GET", "192.0.2.1:9178", "/", http.StatusForbidden},
		{"GET", "", "/", http.StatusForbidden},
		{"POST", "localhost", "/", http.StatusMethodNotAllowed},
		{"DELETE", "localhost", "/update", http.StatusMethodNotAllowed},
		{"GET", "localhost", "/node.key", http.StatusNotFound},
	} {
		request, reply := httptest.NewRequest(c.method, c.path, nil), httptest.NewRecorder()
		request.Host = c.host
		server.ServeHTTP(reply, request)
		if shown := strings.Contains(reply.Body.String(), "secret"); reply.Code != c.want || shown != (c.want == http.StatusOK) {
			t.Errorf("%s %s%s: status %d, want %d; the node shown: %v", c.method, c.host, c.path, reply.Code, c.want, shown)
		}
	}
}

func TestOnlyLoopbackIsListenedOn(t *testing.T) {
	for address, want := range map[string]string{
		":0": "", "0.0.0.0:0": "", "[::]:0": "", "192.0.2.1:80": "", "host.example:80": "", "9178": "",
		"localhost:80": "127.0.0.1:80", "[::1]:0": "[::1]:0", DefaultAddress: DefaultAddress,
	} {
		if got, err := onLoopback(address); got != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q and %v, want %q", address, got, err, want)
		}
	}
}
