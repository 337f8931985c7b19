# Every key of version 1. This file has to stay readable for good.
version: 1
topology: mesh.csv
seed: 7
defence: full
noise: bsc:0.005
alpha: 1e-4
check_rate: 90%
parity: 8
header_ber: 0.01
delta: 1
delta_sample: 16
linger: true
adversaries: [b:flip=0.2, e:silent]
flows:
  - from: [a, e]
    to: d
    size: 20kB
  - from: d
    to: [a, c]
    send: mesh.csv
    out: copy.csv
    start: 1.5s
events:
  - at: 100ms
    join: f
    noise: trace:errors.hex
  - at: 1s
    fail: [f]
    links:
      - {from: a, to: c, quality: 0.9}
      - {from: c, to: a, quality: 0.5, ber: 0.002, one_way: yes}
