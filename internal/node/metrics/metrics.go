// Package metrics serves a node's /metrics and /healthz. It is apart from package node, so that
// a binary for a router can leave out HTTP and Prometheus.
package metrics

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"golang.org/x/net/netutil"

	"example.com/awdog/internal/node"
)

const (
	scrapeTime  = 5 * time.Second
	maxScrapers = 32
)

func register(registry *prometheus.Registry, c *node.Counters) {
	count := func(name, help string, value *atomic.Int64) {
		registry.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help}, func() float64 { return float64(value.Load()) }))
	}
	count("awdog_frames_sent_total", "Frames put on the link.", &c.FramesSent)
	count("awdog_frames_refused_total", "Frames that the driver did not take, since its queue was full.", &c.FramesRefused)
	count("awdog_air_bytes_total", "Bytes put on the link.", &c.BytesSent)
	count("awdog_frames_heard_total", "Frames from the link, damaged ones too.", &c.FramesHeard)
	count("awdog_heard_bytes_total", "Bytes from the link, damaged ones too.", &c.BytesHeard)
	count("awdog_frames_dropped_total", "Frames heard while the node was too busy to take them.", &c.FramesDropped)
	count("awdog_transfers_sent_total", "Transfers from this node that were confirmed.", &c.TransfersSent)
	count("awdog_transfers_failed_total", "Transfers from this node that failed or were cancelled.", &c.TransfersFailed)
	count("awdog_transfers_received_total", "Transfers that this node confirmed.", &c.TransfersReceived)
	count("awdog_received_bytes_total", "Bytes decoded for this node.", &c.BytesReceived)
	count("awdog_datagrams_expired_total", "Datagrams that were dropped here for being older than their stream's max_age.", &c.DatagramsExpired)
	count("awdog_datagrams_dropped_total", "Datagrams that found a stream's backlog full, or could not be sent on.", &c.DatagramsDropped)
	count("awdog_packets_sent_total", "IP packets that were queued for the mesh.", &c.PacketsSent)
	count("awdog_packets_received_total", "IP packets from the mesh that were allowed in.", &c.PacketsReceived)
	count("awdog_packets_dropped_total", "IP packets that were dropped from a queue that was too long.", &c.PacketsDropped)
	count("awdog_packets_malformed_total", "Packets that were no IP, or longer than the MTU.", &c.PacketsMalformed)
	count("awdog_packets_unroutable_total", "IP packets for nobody, or for a node with no path.", &c.PacketsUnroutable)
	count("awdog_packets_foreign_total", "IP packets with an address that the roster does not give to their sender or receiver.", &c.PacketsForeign)
	count("awdog_challenges_total", "Times that this node asked a relay to show its inputs.", &c.Challenges)
}

// gauges reports the node's status.
type gauges struct{ node *node.Node }

// Describe sends nothing, since the labels come and go.
func (gauges) Describe(chan<- *prometheus.Desc) {}

func (g gauges) Collect(metrics chan<- prometheus.Metric) {
	status, err := timelyStatus(g.node)
	if err != nil {
		metrics <- prometheus.NewInvalidMetric(prometheus.NewInvalidDesc(err), err)
		return
	}
	gauge := func(name, help string, value float64, labels prometheus.Labels) {
		metrics <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, labels), prometheus.GaugeValue, value)
	}
	running := 0
	for _, flow := range status.Flows {
		if !flow.Ended {
			running++
		}
	}
	gauge("awdog_flows", "Flows that this node takes part in.", float64(running), nil)
	gauge("awdog_neighbours", "Nodes with a link to this one.", float64(len(status.Neighbours)), nil)
	gauge("awdog_reachable_nodes", "Nodes to which this one has a path.", float64(len(status.Reachable)), nil)
	gauge("awdog_faults", "Things that are wrong with this node itself.", float64(len(status.Faults)), nil)
	gauge("awdog_warnings", "Other things that may keep data from arriving.", float64(len(status.Warnings)), nil)
	for _, n := range status.Neighbours {
		const quality = "Share of frames that cross a link whole."
		gauge("awdog_link_quality", quality, n.QualityIn, prometheus.Labels{"neighbour": n.Node, "direction": "in"})
		gauge("awdog_link_quality", quality, n.QualityOut, prometheus.Labels{"neighbour": n.Node, "direction": "out"})
		gauge("awdog_rating", "Trust in a neighbour, from 0 to 1.", n.Rating, prometheus.Labels{"neighbour": n.Node})
	}
	for _, v := range status.Convicted {
		gauge("awdog_convicted", "1 for each node that a proof convicts.", 1, prometheus.Labels{"relay": v.Node})
	}
	for _, s := range status.Suspects {
		gauge("awdog_suspect", "1 for each link that lost far more data than its quality explains.", 1, prometheus.Labels{"from": s.From, "to": s.To})
	}
	for _, v := range status.Avoided {
		gauge("awdog_avoided", "1 for each node that this one avoids without a proof.", 1, prometheus.Labels{"relay": v.Node})
	}
}

func timelyStatus(n *node.Node) (node.Status, error) {
	ctx, cancel := context.WithTimeout(context.Background(), scrapeTime/2)
	defer cancel()
	return n.Status(ctx)
}

func serveHealth(w http.ResponseWriter, n *node.Node) {
	switch status, err := timelyStatus(n); {
	case err != nil:
		http.Error(w, "the node does not respond", http.StatusServiceUnavailable)
	case len(status.Faults) > 0:
		http.Error(w, strings.Join(status.Faults, "\n"), http.StatusServiceUnavailable)
	default:
		fmt.Fprintln(w, "ok")
	}
}

// Serve is the [node.Service] that listens at the configuration's Metrics.
func Serve(n *node.Node, config node.Config) (run func(), stop func() error, err error) {
	if config.Metrics == "" {
		return nil, nil, nil
	}
	listener, err := net.Listen("tcp", config.Metrics)
	if err != nil {
		return nil, nil, fmt.Errorf("metrics: %w", err)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(gauges{n}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	register(registry, n.Counters())
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { serveHealth(w, n) })
	server := &http.Server{Handler: routes, ReadTimeout: scrapeTime, WriteTimeout: scrapeTime, ErrorLog: slog.NewLogLogger(n.Log().Handler(), slog.LevelWarn)}
	n.Log().Info("serving", "metrics", listener.Addr().String())
	// Serving ends only when the server is closed.
	return func() { _ = server.Serve(netutil.LimitListener(listener, maxScrapers)) }, server.Close, nil
}
