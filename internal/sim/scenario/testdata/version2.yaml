version: 2
topology: mesh.csv
frames: 2
frame_size: 1000
noise: erasure
streams:
  - {from: a, to: d, size: 40, every: 100ms, count: 20}
  - {from: d, to: [a, c], size: 1kB, rate: 80kbit/s, duration: 2.05s, start: 1s, max_age: 500ms}
