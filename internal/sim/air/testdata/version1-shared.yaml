version: 1
listen: 127.0.0.1:0
noise: erasure
bitrate: 5.5Mbit/s
queue: 64kB
links:
  - {from: "a", to: "b", quality: 1}
  - {from: "b", to: "c", quality: 1}
