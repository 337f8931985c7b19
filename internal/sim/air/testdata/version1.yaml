version: 1
listen: 127.0.0.1:0
noise: "bsc:0.01"
seed: 7
links:
  - {from: "a", to: "b", quality: 0.5}
  - {from: "b", to: "c", quality: 1}
  - {from: "c", to: "b", quality: 0, ber: 0.02}
  - {from: "c", to: "a", quality: 1, one_way: true}
