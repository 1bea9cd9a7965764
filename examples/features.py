"""Choose the 4 of 30 features on which a linear classifier does best, with scikit-learn."""

import numpy as np
from numpy.typing import NDArray
from sklearn.datasets import load_breast_cancer
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import cross_val_score, train_test_split

import balcross as bc

data = load_breast_cancer()
# The search overfits whatever it scores on, so the test set stays out of it.
x, x_test, y, y_test = train_test_split(data.data, data.target, stratify=data.target, random_state=0)


def accuracy(chosen: NDArray[np.bool_]) -> float:
    return cross_val_score(LinearDiscriminantAnalysis(), x[:, chosen], y, cv=3).mean()


problem = bc.Subset(x.shape[1], 4, accuracy)
run = bc.run(problem, population=20, budget=200)
features = problem.decode(run.solution)
test_accuracy = LinearDiscriminantAnalysis().fit(x[:, features], y).score(x_test[:, features], y_test)

print(", ".join(data.feature_names[features]))
print(f"accuracy: {run.best:.3f} cross-validated, {test_accuracy:.3f} on the test set")
