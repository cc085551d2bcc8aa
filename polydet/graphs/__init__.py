"""Graphs: conversion, blocks, reductions and minimum spanning trees."""
