# Read by plain `snakemake`. The workflow takes a lock of its own, which ends with its holder, so
# a killed run resumes with the same command.
nolock: true
rerun-incomplete: true
# Rules write some inputs while Snakemake plans, which its inventory of folders would miss.
max-inventory-time: 0
# A rule only hands its script to a worker, which needs no process of Snakemake's own.
force-use-threads: true
