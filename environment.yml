# From the project's folder: conda env create -f environment.yml
name: relcalc
channels:
  - conda-forge
dependencies:
  - python=3.11 # Binder reads one version only, and no range
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[test]
