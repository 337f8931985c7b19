# Every node of the mesh needs the same copy. A node keeps its id for good.
version: 2
frame_size: 600
nodes:
  - {name: "a", id: 0, key: "CYH+/0qIJOKwyhYHC2HYC2OZ7HVjXdsvOAlfOV3Jy3s="}
  - {name: "b", id: 1, key: "6KDoz89tYiSIK6R7dkIiwpK48gKchWK3BHdopahcqNY="}
  - {name: "d", id: 2, key: "coRFXzxXcfMGT6qFBvc138lsbrd11Gyjx9HJqtkDzAU="}
