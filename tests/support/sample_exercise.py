"""A chapter with one exercise that has every kind of part. Its answers have closed forms, which the tests know."""

from sample_book import cell, write_book

from astrobook.publish.exercises import read_exercises
from astrobook.sources import Page

EXERCISE = """
````{exercise} Half (sympy, easy)
:label: ex-half
A pool refills at the rate $k$.

```{answer-number} half_life
:unit: s
When is half of the loss made good?

- `1 / rate`
  > That is the *time constant*, $1/k$.
```

```{answer-code} missing
:probe: missing(0.1), missing(1.0)
The part that is missing, as a function of time.

- `lambda t: 1 - np.exp(-rate * t)`
  > That is the part that has refilled.
```

```{answer-code} formula
:probe: at(formula, k=3)
The half-life as a formula.
```

```{answer-number} count
:within: 0
How many half-lives leave an eighth?
```

```{answer-choice} faster
What does a higher rate do to the half-life?

- [ ] It lengthens it.
  > A rate is no time.
- [x] It shortens it.
  > The pool refills sooner.
```

```{hints}
1. The loss decays.
2. Take a
   logarithm.
```

```{checklist}
- It names the rate.
- It gives a unit.
```
````
"""
SOLUTION = """import sympy as sp

k = sp.Symbol("k", positive=True)


def missing(t):
    # Your part: the share that is missing.
    return np.exp(-rate * t)


# Your part: the half-life.
half_life = np.log(2) / rate
# Your part: its formula.
formula = sp.log(2) / k
print(f"{half_life:.3f}")"""
CHAPTER = (
    "# One\n"
    + cell("import numpy as np\nrate = 4.0\nunused = 7")
    + EXERCISE
    + "\n```{solution-start} ex-half\n:class: dropdown\n```\nThe plan is to take a logarithm.\n"
    + cell(SOLUTION)
    + cell("count = 3\nassert count", "remove-cell")
    + "```{solution-end}\n```\n"
    + cell("afterwards = 2 * rate")
)


def read(folder, chapter=CHAPTER):
    return read_exercises(Page(write_book(folder, chapter) / "book" / "ch1.md"))
