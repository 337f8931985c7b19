// Package web serves the live map of a running node, on loopback.
//
// A watcher (watcher.go) asks the node for its status once a second, however many pages are open, and
// keeps what a status lacks: the traffic over time, and the proofs, checked again. Package report makes
// the page from that. No request reaches the node.
package web

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"sync"
	"time"

	"golang.org/x/net/netutil"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/node"
	"example.com/awdog/internal/tools/report"
)

// DefaultAddress is where the page is served unless the user chooses.
const DefaultAddress = "127.0.0.1:9178"

const (
	requestTime    = 10 * time.Second // to read a request, to write its reply, and to wait for the next
	maxConnections = 64
	maxHeaderBytes = 64 << 10
)

// Listen opens a TCP address on loopback. It refuses any other, since the page does not ask who is there.
func Listen(address string) (net.Listener, error) {
	address, err := onLoopback(address)
	if err != nil {
		return nil, err
	}
	return net.Listen("tcp", address)
}

func onLoopback(address string) (string, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return "", fmt.Errorf("%s is not an address with a port, such as %s", input.Quote(address), DefaultAddress)
	}
	if !isLoopback(host) {
		return "", fmt.Errorf("%s is not on loopback, and the page has no login; use an address such as %s, and ssh -L from other machines", input.Quote(address), DefaultAddress)
	}
	if strings.EqualFold(host, "localhost") {
		host = "127.0.0.1" // whatever a resolver would make of the name
	}
	return net.JoinHostPort(host, port), nil
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return err == nil && address.IsLoopback() || strings.EqualFold(host, "localhost")
}

// Serve shows the node with this configuration until the context ends. The node need not be running.
// command is the command line, word by word, for the foot of the page.
func Serve(ctx context.Context, listener net.Listener, config node.Config, command []string) error {
	var watching sync.WaitGroup
	defer watching.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	w := newWatcher(config)
	watching.Go(func() { w.run(ctx) })
	server := &http.Server{Handler: handler(w.view, command), ReadTimeout: requestTime, WriteTimeout: requestTime, MaxHeaderBytes: maxHeaderBytes}
	context.AfterFunc(ctx, func() { _ = server.Close() }) // Serve reports what matters.
	if err := server.Serve(netutil.LimitListener(listener, maxConnections)); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func handler(view func() report.NodeView, command []string) http.Handler {
	routes := http.NewServeMux()
	routes.Handle("GET /{$}", html(func(w io.Writer) error { return report.Live(view()).Write(w, command) }))
	routes.Handle("GET "+report.UpdatePath, html(func(w io.Writer) error { return report.Live(view()).WriteUpdate(w) }))
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		header := w.Header()
		header.Set("Cache-Control", "no-store")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		// The page has its own policy, in which a browser would ignore this rule.
		header.Set("Content-Security-Policy", "frame-ancestors 'none'")
		// A web site could point its own name at loopback, and then read the page as its own.
		// Any port will do, since a tunnel may have another.
		if !isLoopback((&url.URL{Host: request.Host}).Hostname()) {
			http.Error(w, "awdog web answers only as localhost or a loopback address", http.StatusForbidden)
			return
		}
		routes.ServeHTTP(w, request)
	})
}

// html sends all that write writes, or else an error.
func html(write func(io.Writer) error) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		var page bytes.Buffer
		if err := write(&page); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = page.WriteTo(w) // A browser that has gone needs no error.
	}
}
