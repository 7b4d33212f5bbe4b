// What is applied to polyhedra, prepared once. Each `width` is the least that a polyhedron must have.
#pragma once

#include "polyhedron.hpp"

namespace kernel {

inline void require(bool condition) {
    if (!condition)
        throw std::invalid_argument("the dimensions of the operands do not agree");
}

inline Sparse checked(const std::vector<Int> &dense) {
    std::for_each(dense.begin(), dense.end(), narrow);
    return {dense.data(), dense.size()};
}

struct Constraint {
    Sparse row;
    Relation relation;
};

struct Conjunction {
    std::vector<Constraint> constraints;
    size_t width = 0;

    void add(const std::vector<Int> &row, Relation relation) {
        constraints.push_back({checked(row), relation});
        width = std::max(width, constraints.back().row.width());
    }
};

// point[column] += change * point / divisor. The divisor is positive.
struct Assignment {
    size_t column = 0, width = 0;
    Sparse change;
    Int divisor = 1;
    Int factor = 0; // of the old value in the new one, times the divisor

    // point[column] := row * point / divisor
    void set(size_t target, std::vector<Int> row, Int new_divisor) {
        require(target > 0 && new_divisor > 0);
        row.resize(std::max(row.size(), target + 1));
        column = target, divisor = new_divisor, factor = narrow(row[target]);
        row[target] = narrow(Wide{factor} - divisor);
        change = checked(row);
        width = std::max(change.width(), column + 1);
    }
};

// Directions: both ways along the axes of `columns`, and one way along each ray.
struct Cone {
    std::vector<size_t> columns;
    std::vector<Sparse> rays;
    size_t width = 0;

    void add_line(size_t column) {
        require(column > 0);
        columns.push_back(column);
        width = std::max(width, column + 1);
    }

    void add_ray(const std::vector<Int> &ray) {
        rays.push_back(checked(ray));
        width = std::max(width, rays.back().width());
    }
};

} // namespace kernel
