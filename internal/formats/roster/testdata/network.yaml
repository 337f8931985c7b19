version: 2
ip: 10.77.0.0/24
groups:
  - {address: 239.1.1.1, members: [base, Mast 2]}
nodes:
  - {name: base, id: 0, key: "VgyW0R8Y5fZBL08K7QFS+3avUqOzCojlThzBLcHCvLU=", subnets: [0.0.0.0/0, "::/0"]}
  - {name: Mast 2, id: 7, key: "BmZjbXjtJDwA8yu3+tFbQv8tPIHoAJr9bctPcABiRSY=", host_name: localhost, subnets: [192.168.7.0/24, 0.0.0.0/0]}
