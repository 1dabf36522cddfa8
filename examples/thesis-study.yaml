# The experiment of S. Krenbek, "Heuristics for the Free Newspaper Delivery Problem" (Vienna, 2009),
# section 3.3.4: each scenario under the published method, then under the integrated search.
#
#   freesheet serve &
#   freesheet study examples/thesis-study.yaml
#
# In a study, the word `example` is the generated city in the thesis's setting: 240,000 copies, released
# hourly, vans for 8,000, readers by periods, and neither traffic nor uncertainty.
# --instance takes another morning with those. 42 jobs of 10 s take seven minutes of one core.
label: thesis
instance: example
options: {method: two-phase, time_limit: 10}
seeds: [1, 2, 3]

scenarios:
  - name: "two-phase: standard"
  - name: "two-phase: all copies at 04:00"
    instance: &one-release {production: [{at: "04:00", copies: 240000}]}
  - name: "two-phase: 30 minutes of grace"
    instance: &short-grace {consumption: {grace_minutes: 30}}
  - name: "two-phase: 60 minutes of grace"
    instance: &long-grace {consumption: {grace_minutes: 60}}
  - name: "two-phase: vans for 10,000"
    instance: &larger-vans {fleet: {capacity: 10000}}
  - name: "two-phase: vans for 16,000"
    instance: &double-vans {fleet: {capacity: 16000}}
  - name: "two-phase: depot open from 03:00"
    instance: &early-start
      depot: {opens: "03:00"}
      production:
        - {at: "03:00", copies: 120000}
        - {at: "05:00", copies: 40000}
        - {at: "06:00", copies: 40000}
        - {at: "07:00", copies: 40000}

  - name: "integrated: standard"
    options: {method: integrated}
  - name: "integrated: all copies at 04:00"
    instance: *one-release
    options: {method: integrated}
  - name: "integrated: 30 minutes of grace"
    instance: *short-grace
    options: {method: integrated}
  - name: "integrated: 60 minutes of grace"
    instance: *long-grace
    options: {method: integrated}
  - name: "integrated: vans for 10,000"
    instance: *larger-vans
    options: {method: integrated}
  - name: "integrated: vans for 16,000"
    instance: *double-vans
    options: {method: integrated}
  - name: "integrated: depot open from 03:00"
    instance: *early-start
    options: {method: integrated}
