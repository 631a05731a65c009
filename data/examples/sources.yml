square_columns.csv:
  description: >-
    Lu's 100 tests with the corrections applied, laid out as a user's own file. fc is the strength
    of a 150 mm cylinder and N_ec4 is the unfactored Eurocode 4 squash load.
  source: Computed from lu/table2.csv, lu/corrections.csv and lu/table3.csv.
  units: B and t in mm; fc and fy in MPa; N_test and N_ec4 in kN.
yield_strengths.csv:
  description: >-
    The measured yield strength of each mild steel (250 to 400 MPa) in Lu's tests, once per series.
    They stand in for mill certificates in the examples, and are not one grade or one batch.
  source: The distinct pairs of series and fy in examples/square_columns.csv within that range.
  units: fy in MPa.
simulated_joints.csv:
  description: >-
    Simulated, not tested: 40 made-up joints in which one bolt bears on a plate, for the guide to
    your own design rule. They say nothing of real joints.
  source: >-
    NumPy's default_rng with seed 1, drawing 40 values of each of these in turn: d by choice from
    16, 20 and 24; t by choice from 6, 8, 10 and 12; e1/d uniform from 1.5 to 4; fu uniform from 400
    to 600; and M lognormal, its logarithm having mean 0.15 and standard deviation 0.09. e1 and fu
    are rounded to whole numbers. Then F = 2.5 M min(e1 / (3 (d + 2)), 1) d t fu / 1000, to 0.1 kN.
  units: Bolt diameter d, plate thickness t and end distance e1 in mm; fu in MPa; F in kN.
