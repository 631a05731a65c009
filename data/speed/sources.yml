solvers.csv:
  description: FORM, crude Monte Carlo and subset simulation, timed beside OpenTURNS; two named modes beside one.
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
machine.csv:
  description: The hardware and versions behind each of the other tables.
  source: Recorded by make bench.
  units: Given in each cell.
