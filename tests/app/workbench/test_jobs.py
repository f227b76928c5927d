from henwright.workbench.jobs import Job


def test_a_search_that_fails_in_any_way_says_so(start):
    def work(session, search):
        raise MemoryError("the solver ran out")

    (job := Job(start("threshold").path, 1, work)).thread.join()
    assert "MemoryError: the solver ran out" in job.status()["error"]
