format: jb-book
root: chapters/index
parts:
  - caption: Start here
    chapters:
      - file: chapters/background
      - file: chapters/findings
      - file: chapters/explore
  - caption: The papers
    chapters:
      - file: chapters/bijlaard
      - file: chapters/lu
      - file: chapters/kala
      - file: chapters/thai
      - file: chapters/thai_database
      - file: chapters/kang
  - caption: Beyond the papers
    chapters:
      - file: chapters/across
      - file: chapters/own_tests
      - file: chapters/own_rule
      - file: chapters/methods
      - file: chapters/design_rules
      - file: chapters/speed
  - caption: Guides
    chapters:
      - file: chapters/get_code
      - file: chapters/guide_rerun
      - file: chapters/guide_own_data
      - file: chapters/guide_own_rule
      - file: chapters/guide_add_paper
  - caption: Reference
    chapters:
      - file: chapters/glossary
      - file: chapters/parameters
      - file: chapters/api
      - file: chapters/data
      - file: chapters/citing
      - file: chapters/provenance
