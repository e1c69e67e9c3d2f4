"""The batched form of a small model: the same equations as C that steps one case in each SIMD lane."""
