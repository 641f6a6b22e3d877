# Everything that building, testing and plotting need, from conda-forge, with no need of root. See docs/installing.md.
name: alula
channels:
  - conda-forge
  - nodefaults
dependencies:
  # Building. PETSc, HDF5 and FFTW must share one MPI.
  - c-compiler
  - gcc=15
  - binutils
  - cmake
  - make
  - pkg-config
  - openmpi=5.0
  - petsc=3.26=real*
  - hdf5=2.2=mpi_openmpi*
  - fftw=3.3=mpi_openmpi*
  - libblas=*=*openblas
  - json-c
  - muparser
  - yaml
  # Plotting. The parallel h5py would start MPI whenever it is imported.
  - python=3.12
  - h5py=*=nompi*
  - matplotlib-base
  - numpy
  - pillow
  # Testing.
  - cmocka
  - gymnasium>=1 # the checker of 0.26 fails under NumPy 2
  - mpi4py
  - pytest
  - scipy
  - pyyaml
