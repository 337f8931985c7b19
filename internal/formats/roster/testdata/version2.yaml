# sample.key is the key of the tower. It is public, and protects nothing.
version: 2
frame_size: 600
nodes:
  - {name: "base", id: 0, key: "VgyW0R8Y5fZBL08K7QFS+3avUqOzCojlThzBLcHCvLU="}
  - {name: "tower: 007", id: 7, key: "BmZjbXjtJDwA8yu3+tFbQv8tPIHoAJr9bctPcABiRSY="}
