# Every node of the mesh needs the same copy. A node keeps its id for good.
version: 1
parity: 0
header_ber: 0.01
delta: 0
delta_sample: 0
nodes:
  - {name: "barn", id: 0, key: "CYH+/0qIJOKwyhYHC2HYC2OZ7HVjXdsvOAlfOV3Jy3s="}
  - {name: "base", id: 1, key: "6KDoz89tYiSIK6R7dkIiwpK48gKchWK3BHdopahcqNY="}
  - {name: "camera", id: 2, key: "coRFXzxXcfMGT6qFBvc138lsbrd11Gyjx9HJqtkDzAU="}
  - {name: "mast", id: 3, key: "eZLXRxjT0XhunJI1X2DDLsTDAcHyp9aw/HYdwXpkdvA="}
  - {name: "mill", id: 4, key: "fBDobhvmT0g4matJZ23ayj9UDUcIw/dGLPAZH7ptZcQ="}
  - {name: "roof", id: 5, key: "jOMl0rtMcFGZcX7ztgLQB30hl71DuMB5aF47uwLP9Xk="}
  - {name: "tower", id: 6, key: "jWv7eUxRNHn8CnH5TAVYA3q9bIInQol6cjIDWqAsqgY="}
