from freesheet import Options
from freesheet.solver.integrated.method import Integrated
from freesheet.solver.method import Status
from tests.builders import morning_from
from tests.unit.solver.runs import city


def test_a_long_wave_from_an_earlier_cycle_is_shortened_once_the_plan_has_come_down_to_it():
    method = Integrated(morning_from(city(120)), Options(iterations=20_000), Status())
    method.construct(lambda: True)
    control, engine = method.control, method.engine
    wave = control.new_wave()
    wave.start(engine.best_vans - 3)
    while not wave.on_time:
        wave.run(100, engine.leg, 10**6)
    known = len(wave.on_time)
    assert known < engine.best_vans
    control.at.tours, control.at.fewest_vans = wave.on_time, known
    method.start_cycle()
    for step in range(130):
        method.run_stages(100, step / 200)
    assert engine.best_vans <= len(control.at.tours) < known
