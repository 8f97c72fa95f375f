# Conda supplies Python and pip; pip installs the project at the versions in constraints.txt.
name: hdcp
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .[lab,test]
