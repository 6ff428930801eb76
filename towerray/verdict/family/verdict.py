from towerray.verdict.verdict import AnalysisTask as Task
from towerray.verdict.verdict import Verdict as FamilyAssessment
from towerray.verdict.verdict import analyse_task, analysis_tasks, full_verdict, judge

__all__ = ["FamilyAssessment", "Task", "analyse_task", "assess_family"]


def assess_family(family, design, analyser=None):
    if analyser is None:
        return full_verdict(family, design)
    tasks = analysis_tasks(family)
    return judge(family, design, tasks, analyser(tasks))
