from towerray.problem.loading.compiling import load_array as load_array
