solvers.csv:
  description: FORM, crude Monte Carlo and subset simulation, timed beside OpenTURNS.
  source: Measured by make bench, on the machine in machine.csv.
  units: Wall time, with its unit in each cell.
papers.csv:
  description: Thai's Table 9 and Kala's maps, timed beside the methods that the papers use.
  source: Measured by make bench, on the machine in machine.csv.
  units: Wall time, with its unit in each cell.
chapters.csv:
  description: Each chapter's time and peak memory, by default and with ten times the grid.
  source: Measured by make bench, on the machine in machine.csv.
  units: Wall time in s; peak resident memory in MB.
commands.csv:
  description: Reruns and reading a workbook, timed beside the released commit.
  source: Measured by make bench, on the machine in machine.csv.
  units: Wall time, with its unit in each cell; processor time for the workbook.
machine.csv:
  description: The hardware and versions behind each of the other tables.
  source: Recorded by make bench.
  units: Given in each cell.
make.csv:
  description: Times of a cold build and of make test, beside those of the first release.
  source: Measured by make bench, on the machine in machine.csv.
  units: Wall time, with its unit in each cell.
