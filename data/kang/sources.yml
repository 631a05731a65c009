table1.csv:
  description: >-
    Tolerances on I sections. The first row whose limit covers the dimension applies. They are
    printed as negative deviations. Model-transcribed from a partly garbled copy.
  source: Kang et al. 2018, Table 1.
  units: mm.
table2.csv:
  description: >-
    Tolerances on tubes, as millimetres + share × dimension, limited to at_most. The first row whose
    limits cover the dimension applies. Model-transcribed from a partly garbled copy.
  source: Kang et al. 2018, Table 2. The column corrected_share is ours.
  units: mm; a share is a fraction.
i_beams.csv:
  description: >-
    The four tested I sections at their nominal sizes. The mean yield strengths are assumed. For
    Byfield and Nethercot's grade, Eq. 18 turns it into about 275 MPa. Bureau's grade is not printed.
  source: >-
    Names from Kang et al. 2018, section 4.1.2, with HEA 200 A read as HE 200 AA. Dimensions from
    public listings of the British and European section ranges.
  units: mm and MPa.
hollow_columns.csv:
  description: >-
    The three tested square tubes, each at three assumed lengths of 30, 60 and 90 radii of gyration.
    They are stand-ins, not specimens.
  source: Sections and yield strengths from Kang et al. 2018, section 4.2.1.
  units: mm and MPa.
composite_beam.csv:
  description: >-
    An assumed typical beam with a solid slab and about 60 % shear connection, at mean strengths.
    The studs are those between a support and midspan. It is a stand-in, not a specimen.
  source: Ours, within the range of steel strength in Kang et al. 2018, section 4.4.
  units: mm and MPa.
filled_statistics.csv:
  description: >-
    The number of tests, b and V_δ (Kang's Eqs 8 and 10) of AS 5100.6 for four groups of concentric
    filled columns, for all tests and five subsets, each without and with AS 4100's form factor on
    the steel. The low and high values give the ends of a 95 % interval of φ: each is a mean over
    the 100 resamples nearest to that end, out of 20,000 that draw whole series of tests. Written
    by `python -m relcalc.papers.kang.filled`; a test recomputes it whenever the workbook is present.
  source: >-
    Computed from Thai et al.'s test database (Mendeley Data, DOI 10.17632/3xknb3sdb5.2), SHA-256
    d66888870225fa6b56131a196ca38fcda1a3ee2a97786ba054d733ad4c06d76a.
  units: None.
filled_classes.csv:
  description: >-
    Each group split by the steel's share of the squash load and then by length over width, with the
    count and the geometric means of each class of ten tests or more. Written and tested as above.
  source: Computed from the same database as filled_statistics.csv.
  units: mm and MPa; fc on a 150 mm cylinder.
